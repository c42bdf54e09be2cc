apiVersion: kafka.strimzi.io/v1
kind: Kafka
metadata:
  name: skerry
spec:
  kafka:
    listeners:
      - name: inside
        port: 9093
        type: internal
        tls: true
        authentication: {type: scram-sha-512}
        configuration:
          brokerCertChainAndKey: {secretName: skerry-kafka-tls, certificate: tls.crt, key: tls.key}
    authorization:
      type: simple
      # It makes the users of boxes and subscribers, and keeps their rights.
      superUsers: [skerry.aai]
    config:
      auto.create.topics.enable: false
      # Otherwise removing a KafkaTopic would remove its events.
      delete.topic.enable: false
      default.replication.factor: 3
      min.insync.replicas: 2
      offsets.topic.replication.factor: 3
  entityOperator:
    topicOperator: {}
    userOperator: {}
    template:
      userOperatorContainer:
        env:
          # Strimzi removes users that it did not make. Those of aai have a colon in their names.
          - {name: STRIMZI_IGNORED_USERS_PATTERN, value: '^skerry\..*:.*'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaNodePool
metadata:
  name: nodes
  labels:
    strimzi.io/cluster: skerry
spec:
  replicas: 3
  roles: [controller, broker]
  storage: {type: persistent-claim, size: 200Gi, deleteClaim: false}
  resources:
    requests: {cpu: 500m, memory: 4Gi}
    limits: {memory: 4Gi}
  template:
    pod:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {strimzi.io/name: skerry-kafka}
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-kafka
  labels:
    app.kubernetes.io/component: kafka
spec:
  secretName: skerry-kafka-tls
  dnsNames: [skerry-kafka-bootstrap.skerry.svc, "*.skerry-kafka-brokers.skerry.svc"]
---
# Strimzi writes the policy for what comes in to the brokers.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: skerry-to-kafka
spec:
  podSelector:
    matchExpressions:
      - {key: app.kubernetes.io/component, operator: In, values: [service, box]}
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchLabels: {strimzi.io/name: skerry-kafka}
      ports: [{port: 9093}]
