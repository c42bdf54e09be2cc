apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: skerry
resources:
  - ../../base
components:
  - ../../components/strimzi
  - ../../components/timescaledb
  - ../../components/certificates
  - ../../components/public
  - ../../components/scaling
  - ../../components/monitoring
images:
  - {name: skerry, newName: images.example.org/skerry, newTag: 0.1.0}
