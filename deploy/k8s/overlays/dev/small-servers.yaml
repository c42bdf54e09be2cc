apiVersion: kafka.strimzi.io/v1
kind: Kafka
metadata:
  name: skerry
spec:
  kafka:
    config:
      default.replication.factor: 1
      min.insync.replicas: 1
      offsets.topic.replication.factor: 1
  entityOperator:
    template:
      topicOperatorContainer:
        env:
          # So that `tilt down` does not wait for an operator that is gone.
          - {name: STRIMZI_USE_FINALIZERS, value: "false"}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaNodePool
metadata:
  name: nodes
spec:
  replicas: 1
  storage: {size: 5Gi, deleteClaim: true}
  resources:
    requests: {cpu: 200m, memory: 1Gi}
    limits: {memory: 1Gi}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: skerry-database
spec:
  persistentVolumeClaimRetentionPolicy: {whenDeleted: Delete}
  template:
    spec:
      containers:
        - name: postgres
          resources:
            requests: {cpu: 100m, memory: 512Mi}
            limits: {memory: 512Mi}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 5Gi}
