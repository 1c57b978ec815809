# raybook with compiled kernels, for jobs/rayjob.yaml or for `docker run IMAGE raybook ...`.
# Build it on the kind of processor that will run it: any other kind compiles again.
# Its Ray must be the `rayVersion` of jobs/rayjob.yaml.
FROM rayproject/ray:2.61.0-py311-cpu

ARG EXTRAS=s3
ENV RAYBOOK_CACHE=/home/ray/raybook-kernels

# The source is mounted, so that the image holds the models only once.
RUN --mount=type=bind,target=/tmp/raybook \
    pip install --no-cache-dir "/tmp/raybook[${EXTRAS}]"
RUN raybook warm-up --model en --model en-small --model en-fast --events

CMD ["raybook", "--help"]
