# A KubeRay RayJob (KubeRay 1.6 or later): starts a cluster, parses, and deletes the cluster.
# Set the image, which the Dockerfile builds, the service account and the URLs.
# docs/guide/clusters.md says how.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: raybook-parse
spec:
  entrypoint: >-
    raybook parse s3://my-bucket/corpus/ s3://my-bucket/graphs/
    --model s3://my-bucket/english.model
  shutdownAfterJobFinishes: true
  ttlSecondsAfterFinished: 60
  # Each retry gets a new cluster, and resumes from the record in the output folder.
  backoffLimit: 2
  # Fail, and do not wait for ever, if the head cannot start.
  preRunningDeadlineSeconds: 1800
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    enableInTreeAutoscaling: true
    headGroupSpec:
      # No actors on the head.
      rayStartParams: {num-cpus: "0"}
      template:
        spec:
          serviceAccountName: raybook
          # The job ends with its head, so that must not be on a spot node.
          nodeSelector: {eks.amazonaws.com/capacityType: ON_DEMAND}
          containers:
            - name: head
              image: my-registry/raybook:my-tag
              resources:
                requests: {cpu: "2", memory: 8Gi}
                limits: {cpu: "2", memory: 8Gi}
    workerGroupSpecs:
      - groupName: spot
        # KubeRay would hold the job until these are ready. The autoscaler adds what the job asks for.
        replicas: 0
        minReplicas: 0
        maxReplicas: 40
        rayStartParams: {}
        template:
          spec:
            serviceAccountName: raybook
            # The label of spot nodes in EKS node groups; other providers have their own.
            nodeSelector: {eks.amazonaws.com/capacityType: SPOT}
            containers:
              - name: worker
                image: my-registry/raybook:my-tag
                resources:
                  requests: {cpu: "7", memory: 12Gi}
                  limits: {cpu: "7", memory: 12Gi}
