# Written by `make generate`; see tools/manifests.py.
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.allocations.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '604800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.bids.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '2592000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.bills.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '319680000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.box-plans.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '172800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.broker-outlooks.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '172800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.broker-plans.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '172800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.checkpoints.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '319680000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.clearing-prices.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '34560000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.clock.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '86400000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.day-ahead-bids.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '2592000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.dead-letters.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '7776000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.derived-lights.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '172800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.flexibility-requests.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', cleanup.policy: compact}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.flexibility.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '172800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.forecasts.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '604800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.grid-states.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', cleanup.policy: compact}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.imbalance-prices.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '8640000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.imbalances.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '34560000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.intraday-orders.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '2592000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.order-states.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '2592000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.p2p-contracts.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '34560000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.p2p-orders.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '604800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.p2p-reputations.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', cleanup.policy: compact}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.p2p-results.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '172800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.portfolios.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', cleanup.policy: compact}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.positions.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '34560000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.prices.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '2592000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.quotes.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '86400000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.readings.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '2592000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.reserve-awards.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '43200000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.reserve-deliveries.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '34560000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.reserve-offers.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '2592000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.schedules.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '604800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.segments.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '2592000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.service-deliveries.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '34560000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.service-orders.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', cleanup.policy: compact}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.setpoints.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '604800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.shared-readings.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '604800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.statements.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '34560000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.telemetry.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '172800000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.trades.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '34560000000'}
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: skerry.weather.v1
  labels: {strimzi.io/cluster: skerry}
spec:
  partitions: 6
  config: {max.message.bytes: '67108864', retention.ms: '604800000'}
