"""What a job asks of a cluster, as Ray's own autoscaler sees it."""

import json
import sys

from raybook.cluster.capacity import PARSE_MEMORY, actor_resources
from tests.cluster.corpora import save_shards
from tests.cluster.nodes import finish

# Waits for so many actors to want room, and has the autoscaler's scheduler plan for them.
AUTOSCALER = """
import json, sys, time
from ray._raylet import GcsClient
from ray.autoscaler.v2.instance_manager.config import NodeTypeConfig
from ray.autoscaler.v2.scheduler import ResourceDemandScheduler, SchedulingRequest
from ray.autoscaler.v2.sdk import get_cluster_resource_state

client, deadline = GcsClient(sys.argv[1]), time.monotonic() + 120
while True:
    demand = get_cluster_resource_state(client).pending_resource_requests
    if sum(shape.count for shape in demand) == int(sys.argv[2]):
        break
    assert time.monotonic() < deadline, demand
    time.sleep(0.2)
kinds = {"spot": NodeTypeConfig("spot", 0, 4, resources={"CPU": 4, "memory": 8 << 30})}
plan = ResourceDemandScheduler().schedule(SchedulingRequest(True, kinds, resource_requests=demand))
shapes = [dict(shape.request.resources_bundle) for shape in demand]
print(json.dumps([shapes, sum(launch.count for launch in plan.to_launch)]))
"""


def test_a_queue_draws_all_the_nodes_at_once_and_none_after_a_kill(
    cluster, sentences, model_path, tmp_path
):
    def autoscale(actors):
        command = [sys.executable, "-c", AUTOSCALER, cluster.address, actors]
        return json.loads(finish(cluster.spawn(command)).splitlines()[-1])

    cluster.resize(0)
    save_shards(sentences, tmp_path / "in", shards=30, rows=1)
    driver = cluster.start("parse", tmp_path / "in", tmp_path / "out", "--model", model_path)
    assert autoscale(30) == [[{"CPU": 1, "memory": PARSE_MEMORY}], 4]
    driver.kill()
    assert autoscale(0) == [[], 0]


def test_a_private_ray_has_room_for_the_workers_it_was_started_for(ray_session):
    assert actor_resources(1 << 50) == {"num_cpus": 1}
