# One box, without the platform's libraries. From the repository's root:
#   docker build -f deploy/docker/edge.Dockerfile -t skerry-edge .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
RUN python -m venv /opt/skerry
COPY constraints.txt .
COPY libs libs
COPY edge edge
# hadolint ignore=DL3042
RUN --mount=type=cache,target=/root/.cache/pip \
    /opt/skerry/bin/pip install --constraint constraints.txt './edge[tracing]'

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --create-home --home-dir /var/lib/skerry skerry
COPY --from=build /opt/skerry /opt/skerry
ENV PATH=/opt/skerry/bin:$PATH SKERRY_DATA_DIR=/var/lib/skerry
USER 10001:10001
# It holds the box's key, its plan and the readings that are not yet sent.
VOLUME /var/lib/skerry
ENTRYPOINT ["skerry-edge"]
