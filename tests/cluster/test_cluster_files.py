"""The configuration files, as far as they can be checked without a cloud."""

import shlex
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]


@pytest.fixture
def config():
    from ray.autoscaler._private.util import prepare_config

    return prepare_config(yaml.safe_load((ROOT / "cluster.yaml").read_text()))


def test_the_cluster_file_meets_rays_schema(config):
    from ray.autoscaler._private.util import validate_config

    validate_config(config)
    kinds = config["available_node_types"]
    assert kinds["spot"]["node_config"]["InstanceMarketOptions"] == {"MarketType": "spot"}
    assert "InstanceMarketOptions" not in kinds[config["head_node_type"]]["node_config"]
    assert config["auth_mode"] == "token"
    assert "--dashboard-host=127.0.0.1" in config["head_start_ray_commands"][-1]
    assert "raybook warm-up" in config["worker_setup_commands"]


def test_every_node_names_its_image(config):
    """Else Ray takes one from an old table of its own, which lacks some regions."""
    [image] = {kind["node_config"]["ImageId"] for kind in config["available_node_types"].values()}
    assert image.startswith("resolve:ssm:/aws/service/")


def test_the_head_may_give_workers_their_profile(config):
    made = yaml.safe_load((ROOT / "jobs/aws-roles.yaml").read_text())["Resources"]
    properties = {name: resource["Properties"] for name, resource in made.items()}
    role_of = {
        profile["InstanceProfileName"]: profile["Roles"][0]["Ref"]
        for profile in properties.values()
        if "InstanceProfileName" in profile
    }
    head, worker = (
        role_of[config["available_node_types"][kind]["node_config"]["IamInstanceProfile"]["Name"]]
        for kind in ("head", "spot")
    )
    [policy] = properties[head]["Policies"]
    allowed = {
        rule["Action"][0]: rule["Resource"] for rule in policy["PolicyDocument"]["Statement"]
    }
    assert allowed["iam:PassRole"] == {"Fn::GetAtt": [worker, "Arn"]}


def test_one_pip_command_settles_botocore(config):
    """Ray has merged its defaults into these commands."""
    for commands in (config["head_setup_commands"], config["worker_setup_commands"]):
        [install] = [command for command in commands if "pip install" in command]
        assert install.endswith('[s3]" boto3')


def test_the_rayjob_shuts_down_and_runs_a_valid_command():
    from typer.main import get_command

    from raybook.cli.main import app

    job = yaml.safe_load((ROOT / "jobs/rayjob.yaml").read_text())["spec"]
    assert job["shutdownAfterJobFinishes"] is True
    assert job["rayClusterSpec"]["authOptions"] == {"mode": "token"}
    program, name, *arguments = shlex.split(job["entrypoint"])
    parsed = get_command(app).commands[name].make_context(name, arguments).params
    assert (program, parsed["target"]) == ("raybook", "s3://my-bucket/graphs/")


def test_a_second_launch_replaces_a_wheel_of_the_same_version(config):
    for commands in (config["head_setup_commands"], config["worker_setup_commands"]):
        assert commands[0] == "pip uninstall --yes raybook"


def test_the_rayjobs_head_is_on_demand_and_the_job_waits_for_no_spot_node():
    job = yaml.safe_load((ROOT / "jobs/rayjob.yaml").read_text())["spec"]
    cluster = job["rayClusterSpec"]
    assert list(cluster["headGroupSpec"]["template"]["spec"]["nodeSelector"].values()) == [
        "ON_DEMAND"
    ]
    assert [group["replicas"] for group in cluster["workerGroupSpecs"]] == [0]
    assert job["preRunningDeadlineSeconds"] > 0


def test_the_image_has_the_clusters_ray_and_warms_bundled_models(config):
    from typer.main import get_command

    from raybook.cli.main import app
    from raybook.pipeline.bundled import DEFAULT, NAMES

    lines = (ROOT / "Dockerfile").read_text().splitlines()
    cluster = yaml.safe_load((ROOT / "jobs/rayjob.yaml").read_text())["spec"]["rayClusterSpec"]
    assert f"FROM {config['docker']['image']}" in lines
    assert f":{cluster['rayVersion']}-" in config["docker"]["image"]
    [(name, *arguments)] = [line.split()[2:] for line in lines if line.startswith("RUN raybook")]
    parsed = get_command(app).commands[name].make_context(name, arguments).params
    assert {DEFAULT} <= set(parsed["model"]) <= set(NAMES)
