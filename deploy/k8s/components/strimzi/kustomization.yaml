# Kafka from Strimzi. List it before the certificates, which complete its Certificate.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - kafka.yaml
  - topics.yaml
  - users.yaml
configMapGenerator:
  - name: skerry-settings
    behavior: merge
    literals:
      - SKERRY_KAFKA_BOOTSTRAP=skerry-kafka-bootstrap.skerry.svc:9093
      - SKERRY_CREATE_TOPICS=false
