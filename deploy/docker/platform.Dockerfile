# Every service. From the repository's root:
#   docker build -f deploy/docker/platform.Dockerfile -t skerry .
FROM python:3.11-slim-bookworm AS system
# LightGBM needs it. Debian keeps only a package's latest version, so none is pinned.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends libgomp1 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --no-create-home --home-dir /tmp skerry
ENV PATH=/opt/skerry/bin:$PATH

FROM system AS build
WORKDIR /source
RUN python -m venv /opt/skerry
COPY . .
# The last step compiles the scheduler's kernels, which a read-only container could not keep.
# hadolint ignore=DL3042
RUN --mount=type=cache,target=/root/.cache/pip \
    pip install --constraint constraints.txt . \
    && python -m skerry_cli.stack.prepare

# For Tilt, which copies changed sources in and then restarts the process.
FROM system AS reloading
COPY --from=build --chown=10001:10001 /opt/skerry /opt/skerry
COPY deploy/docker/reload.sh /usr/local/bin/
USER 10001:10001
ENTRYPOINT ["reload.sh", "skerry"]

FROM system
COPY --from=build /opt/skerry /opt/skerry
USER 10001:10001
ENTRYPOINT ["skerry"]
