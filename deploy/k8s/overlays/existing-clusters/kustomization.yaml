# Production on your own Kafka and PostgreSQL. Put their addresses here and in network.yaml.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: skerry
resources:
  - ../../base
  - network.yaml
components:
  - ../../components/certificates
  - ../../components/scaling
  - ../../components/monitoring
configMapGenerator:
  - name: skerry-settings
    behavior: merge
    literals:
      - SKERRY_KAFKA_BOOTSTRAP=kafka.example.org:9093
images:
  - {name: skerry, newName: images.example.org/skerry, newTag: 0.1.0}
