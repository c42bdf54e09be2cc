# One replica of everything, and the demo's twelve synthetic homes. The Tiltfile applies it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: skerry
resources:
  - ../../base
  - demo.yaml
components:
  - ../../components/strimzi
  - ../../components/timescaledb
  - ../../components/certificates
configMapGenerator:
  - name: skerry-settings
    behavior: merge
    literals:
      - SKERRY_CONSOLE_COMMUNITY=demo
      - SKERRY_FORECAST_EFFORT=light
patches:
  - path: small-servers.yaml
  - path: twin.yaml
  # Live reload copies the sources into the running containers.
  - target: {kind: Deployment}
    patch: |
      - op: replace
        path: /spec/template/spec/containers/0/securityContext/readOnlyRootFilesystem
        value: false
