# An autoscaling Ray cluster on AWS: a small on-demand head, and spot workers that come and go.
# docs/guide/clusters.md says how to use it.
cluster_name: raybook
max_workers: 20
# Ray launches at most this many times the running workers at once, or this many if there are none.
upscaling_speed: 20
idle_timeout_minutes: 2

provider:
  type: aws
  region: us-east-1
  # More zones are more spot pools to draw on.
  availability_zone: us-east-1a,us-east-1b,us-east-1c
  cache_stopped_nodes: false

# `ray up` gives every node the token in your ~/.ray/auth_token, and makes one if there is none.
auth_mode: token
auth:
  ssh_user: ubuntu

docker:
  image: rayproject/ray:2.61.0-py311-cpu
  container_name: raybook
  pull_before_run: true
  # The machine image has NVIDIA's runtime, and these instances have no GPU.
  disable_automatic_runtime_detection: true

head_node_type: head
available_node_types:
  head:
    # No actors here: the head keeps its CPUs for the driver, and outlives every worker.
    resources: {CPU: 0}
    node_config:
      InstanceType: m7i.xlarge
      # AWS's current Ubuntu 24.04 image with Docker. EC2 resolves the name in any region.
      ImageId: &image resolve:ssm:/aws/service/deeplearning/ami/x86_64/base-oss-nvidia-driver-gpu-ubuntu-24.04/latest/ami-id
      # jobs/aws-roles.yaml makes both profiles. Ray's default one cannot give workers theirs.
      IamInstanceProfile:
        Name: raybook-head
      BlockDeviceMappings:
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 140, VolumeType: gp3}
  spot:
    min_workers: 0
    max_workers: 20
    resources: {}
    node_config:
      InstanceType: c7a.4xlarge
      ImageId: *image
      InstanceMarketOptions:
        MarketType: spot
      IamInstanceProfile:
        Name: raybook-worker
      BlockDeviceMappings:
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 140, VolumeType: gp3}

file_mounts:
  # The wheel that `pip wheel --no-deps --wheel-dir dist .` builds.
  /tmp/raybook-dist: ./dist

setup_commands:
  # pip would keep an installed raybook of the same version, though the wheel has changed.
  - pip uninstall --yes raybook
  # The autoscaler needs boto3. In one command, pip finds a botocore that suits it and s3fs both.
  - pip install "$(ls -t /tmp/raybook-dist/raybook-*.whl | head -1)[s3]" boto3

# A node compiles the kernels before it joins. Add --model or --events if your jobs need them.
worker_setup_commands:
  - raybook warm-up

# Ray's default would install boto3 again, and put back a botocore too old for s3fs.
head_setup_commands: []

# The dashboard, which takes job submissions, is reached only through `ray dashboard`'s SSH tunnel.
head_start_ray_commands:
  - ray stop
  - >-
    ulimit -n 65536; ray start --head --port=6379 --dashboard-host=127.0.0.1
    --object-manager-port=8076 --autoscaling-config=~/ray_bootstrap_config.yaml --disable-usage-stats

worker_start_ray_commands:
  - ray stop
  - >-
    ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379
    --object-manager-port=8076 --disable-usage-stats
