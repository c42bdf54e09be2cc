# Written by `make generate`; see tools/manifests.py.
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: skerry.aai
  labels: {strimzi.io/cluster: skerry}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
    - resource: {type: group, name: skerry.aai, patternType: literal}
      operations: [Read]
    - resource: {type: group, name: skerry.aai-stream, patternType: prefix}
      operations: [Read]
    - resource: {type: topic, name: skerry.dead-letters.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.portfolios.v1, patternType: literal}
      operations: [Read]
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: skerry.ingest
  labels: {strimzi.io/cluster: skerry}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
    - resource: {type: group, name: skerry.ingest, patternType: literal}
      operations: [Read]
    - resource: {type: group, name: skerry.ingest-stream, patternType: prefix}
      operations: [Read]
    - resource: {type: topic, name: skerry.clock.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.dead-letters.v1, patternType: literal}
      operations: [Read, Write]
    - resource: {type: topic, name: skerry.portfolios.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.readings.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.segments.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.shared-readings.v1, patternType: literal}
      operations: [Write]
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: skerry.forecast
  labels: {strimzi.io/cluster: skerry}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
    - resource: {type: group, name: skerry.forecast, patternType: literal}
      operations: [Read]
    - resource: {type: group, name: skerry.forecast-stream, patternType: prefix}
      operations: [Read]
    - resource: {type: topic, name: skerry.clock.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.dead-letters.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.forecasts.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.portfolios.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.prices.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.readings.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.weather.v1, patternType: literal}
      operations: [Read, Write]
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: skerry.scheduler
  labels: {strimzi.io/cluster: skerry}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
    - resource: {type: group, name: skerry.scheduler, patternType: literal}
      operations: [Read]
    - resource: {type: group, name: skerry.scheduler-stream, patternType: prefix}
      operations: [Read]
    - resource: {type: topic, name: skerry.allocations.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.bids.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.broker-outlooks.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.broker-plans.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.clearing-prices.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.clock.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.day-ahead-bids.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.dead-letters.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.flexibility-requests.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.flexibility.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.forecasts.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.grid-states.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.imbalance-prices.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.intraday-orders.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.portfolios.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.positions.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.prices.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.quotes.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.reserve-awards.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.reserve-offers.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.schedules.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.service-orders.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.telemetry.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.trades.v1, patternType: literal}
      operations: [Read]
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: skerry.bsp
  labels: {strimzi.io/cluster: skerry}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
    - resource: {type: group, name: skerry.bsp, patternType: literal}
      operations: [Read]
    - resource: {type: group, name: skerry.bsp-stream, patternType: prefix}
      operations: [Read]
    - resource: {type: topic, name: skerry.clock.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.dead-letters.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.derived-lights.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.flexibility-requests.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.grid-states.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.portfolios.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.readings.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.reserve-awards.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.reserve-deliveries.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.schedules.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.service-deliveries.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.service-orders.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.telemetry.v1, patternType: literal}
      operations: [Read]
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: skerry.vess
  labels: {strimzi.io/cluster: skerry}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
    - resource: {type: group, name: skerry.vess, patternType: literal}
      operations: [Read]
    - resource: {type: group, name: skerry.vess-stream, patternType: prefix}
      operations: [Read]
    - resource: {type: topic, name: skerry.allocations.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.box-plans.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.clock.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.dead-letters.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.flexibility-requests.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.flexibility.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.forecasts.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.portfolios.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.prices.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.schedules.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.setpoints.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.telemetry.v1, patternType: literal}
      operations: [Read]
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: skerry.market-gateway
  labels: {strimzi.io/cluster: skerry}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
    - resource: {type: group, name: skerry.market-gateway, patternType: literal}
      operations: [Read]
    - resource: {type: group, name: skerry.market-gateway-stream, patternType: prefix}
      operations: [Read]
    - resource: {type: topic, name: skerry.bids.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.clearing-prices.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.clock.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.day-ahead-bids.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.dead-letters.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.flexibility-requests.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.grid-states.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.intraday-orders.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.order-states.v1, patternType: literal}
      operations: [Read, Write]
    - resource: {type: topic, name: skerry.p2p-contracts.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.p2p-orders.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.p2p-reputations.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.p2p-results.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.portfolios.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.positions.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.prices.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.quotes.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.reserve-awards.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.reserve-offers.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.trades.v1, patternType: literal}
      operations: [Write]
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: skerry.settlement
  labels: {strimzi.io/cluster: skerry}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
    - resource: {type: group, name: skerry.settlement, patternType: literal}
      operations: [Read]
    - resource: {type: group, name: skerry.settlement-stream, patternType: prefix}
      operations: [Read]
    - resource: {type: topic, name: skerry.bills.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.checkpoints.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.clearing-prices.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.clock.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.dead-letters.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.forecasts.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.imbalance-prices.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.imbalances.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.p2p-contracts.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.p2p-reputations.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.portfolios.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.positions.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.prices.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.readings.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.reserve-awards.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.reserve-deliveries.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.service-deliveries.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.statements.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.telemetry.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.trades.v1, patternType: literal}
      operations: [Read]
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: skerry.twin
  labels: {strimzi.io/cluster: skerry}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
    - resource: {type: group, name: skerry.twin, patternType: literal}
      operations: [Read]
    - resource: {type: group, name: skerry.twin-stream, patternType: prefix}
      operations: [Read]
    - resource: {type: topic, name: skerry.clock.v1, patternType: literal}
      operations: [Read, Write]
    - resource: {type: topic, name: skerry.dead-letters.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.derived-lights.v1, patternType: literal}
      operations: [Write]
    - resource: {type: topic, name: skerry.grid-states.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.portfolios.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.schedules.v1, patternType: literal}
      operations: [Read]
    - resource: {type: topic, name: skerry.telemetry.v1, patternType: literal}
      operations: [Read]
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: skerry.console
  labels: {strimzi.io/cluster: skerry}
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
    - resource: {type: topic, name: skerry.dead-letters.v1, patternType: literal}
      operations: [Write]
