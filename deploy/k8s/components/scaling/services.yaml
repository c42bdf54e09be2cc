# Written by `make generate`; see tools/manifests.py.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: skerry-forecast
  labels: {app.kubernetes.io/name: forecast, app.kubernetes.io/component: service}
spec:
  scaleTargetRef: {name: skerry-forecast}
  minReplicaCount: 2
  maxReplicaCount: 6
  triggers:
  - type: kafka
    authenticationRef: {name: skerry-kafka}
    metadata: {bootstrapServersFromEnv: SKERRY_KAFKA_BOOTSTRAP, consumerGroup: skerry.forecast, lagThreshold: '200',
      offsetResetPolicy: earliest, sasl: scram_sha512, tls: enable}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: skerry-scheduler
  labels: {app.kubernetes.io/name: scheduler, app.kubernetes.io/component: service}
spec:
  scaleTargetRef: {name: skerry-scheduler}
  minReplicaCount: 2
  maxReplicaCount: 6
  triggers:
  - type: kafka
    authenticationRef: {name: skerry-kafka}
    metadata: {bootstrapServersFromEnv: SKERRY_KAFKA_BOOTSTRAP, consumerGroup: skerry.scheduler, lagThreshold: '500',
      offsetResetPolicy: earliest, sasl: scram_sha512, tls: enable}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: skerry-bsp
  labels: {app.kubernetes.io/name: bsp, app.kubernetes.io/component: service}
spec:
  scaleTargetRef: {name: skerry-bsp}
  minReplicaCount: 2
  maxReplicaCount: 6
  triggers:
  - type: kafka
    authenticationRef: {name: skerry-kafka}
    metadata: {bootstrapServersFromEnv: SKERRY_KAFKA_BOOTSTRAP, consumerGroup: skerry.bsp, lagThreshold: '200',
      offsetResetPolicy: earliest, sasl: scram_sha512, tls: enable}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: skerry-vess
  labels: {app.kubernetes.io/name: vess, app.kubernetes.io/component: service}
spec:
  scaleTargetRef: {name: skerry-vess}
  minReplicaCount: 2
  maxReplicaCount: 6
  triggers:
  - type: kafka
    authenticationRef: {name: skerry-kafka}
    metadata: {bootstrapServersFromEnv: SKERRY_KAFKA_BOOTSTRAP, consumerGroup: skerry.vess, lagThreshold: '500',
      offsetResetPolicy: earliest, sasl: scram_sha512, tls: enable}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: skerry-market-gateway
  labels: {app.kubernetes.io/name: market-gateway, app.kubernetes.io/component: service}
spec:
  scaleTargetRef: {name: skerry-market-gateway}
  minReplicaCount: 2
  maxReplicaCount: 6
  triggers:
  - type: kafka
    authenticationRef: {name: skerry-kafka}
    metadata: {bootstrapServersFromEnv: SKERRY_KAFKA_BOOTSTRAP, consumerGroup: skerry.market-gateway,
      lagThreshold: '200', offsetResetPolicy: earliest, sasl: scram_sha512, tls: enable}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: skerry-settlement
  labels: {app.kubernetes.io/name: settlement, app.kubernetes.io/component: service}
spec:
  scaleTargetRef: {name: skerry-settlement}
  minReplicaCount: 2
  maxReplicaCount: 6
  triggers:
  - type: kafka
    authenticationRef: {name: skerry-kafka}
    metadata: {bootstrapServersFromEnv: SKERRY_KAFKA_BOOTSTRAP, consumerGroup: skerry.settlement, lagThreshold: '200',
      offsetResetPolicy: earliest, sasl: scram_sha512, tls: enable}
