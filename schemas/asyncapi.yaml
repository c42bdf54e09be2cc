# Written by `make generate` from skerry_runtime/events/.
asyncapi: 3.0.0
info:
  title: Skerry's events
  version: 0.1.0
  description: Power is positive when drawn from the grid, unless a field says otherwise. Time is UTC,
    and an interval is named by its start. NaN and null mean missing, never zero. A value is in Avro's
    single-object encoding. Delivery is at least once, and in order only within one key of one topic.
defaultContentType: application/octet-stream
servers:
  plant:
    host: '{bootstrap}'
    protocol: kafka-secure
    variables:
      bootstrap:
        description: The broker's host and port.
    security:
    - type: scramSha512
channels:
  allocations-v1:
    address: skerry.allocations.v1
    description: Written by scheduler, in order for each community.
    messages:
      Allocation:
        name: Allocation
        summary: A plan at pool level. Its sites are sections, and its storages' assets are kinds of pool.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./allocations.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 6e6cb8e7e53f5b3f
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 604800000
  bids-v1:
    address: skerry.bids.v1
    description: Written by scheduler, in order for each community.
    messages:
      Bid:
        name: Bid
        summary: Day-ahead volumes at any price. Until gate closure it replaces the last bid for the day.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./bids.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 69d765b4e7d0bdff
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 2592000000
  bills-v1:
    address: skerry.bills.v1
    description: Written by settlement, in order for each community.
    messages:
      Bills:
        name: Bills
        summary: 'All bills of a closed month. They never change: a correction is a line on a later bill.'
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./bills.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 539418b61ef89446
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 319680000000
  box-plans-v1:
    address: skerry.box-plans.v1
    description: Written by vess, in order for each box. On a secured broker each value is encrypted for
      its box.
    messages:
      BoxPlan:
        name: BoxPlan
        summary: 'What a box follows when it has no setpoints: a value per quarter-hour from `start`.
          The fields are those of a setpoint, with an infinite value for no bound.'
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./box-plans.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community/box
        x-fingerprint: 033df7f83485c092
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 172800000
  broker-outlooks-v1:
    address: skerry.broker-outlooks.v1
    description: Written by scheduler, in order for each box. On a secured broker each value is encrypted
      for its box.
    messages:
      BrokerOutlook:
        name: BrokerOutlook
        summary: 'What a box needs to trade: a row per trading site, a value per quarter-hour from `start`.
          It replaces the last one, and without sites it ends the box''s trading.'
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./broker-outlooks.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community/box
        x-fingerprint: 0e5723697e921c5a
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 172800000
  broker-plans-v1:
    address: skerry.broker-plans.v1
    description: Written by edge, in order for each community.
    messages:
      BrokerPlans:
        name: BrokerPlans
        summary: The plans of one box's eBroker. They replace its last ones.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./broker-plans.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: c7397d805956cd3e
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 172800000
  checkpoints-v1:
    address: skerry.checkpoints.v1
    description: Written by settlement, in order for each community.
    messages:
      Checkpoint:
        name: Checkpoint
        summary: The signed state of a community's Merkle log. docs/ledger.md says how to check it.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./checkpoints.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 443b4d3fc4155a51
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 319680000000
  clearing-prices-v1:
    address: skerry.clearing-prices.v1
    description: Written by market-gateway, in order for each community.
    messages:
      ClearingPrices:
        name: ClearingPrices
        summary: The final prices of a day-ahead auction.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./clearing-prices.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 965962e7be950df6
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 34560000000
  clock-v1:
    address: skerry.clock.v1
    description: Written by twin, in order for each community.
    messages:
      Tick:
        name: Tick
        summary: Moves a stepped clock. Services on the wall clock do not read it.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./clock.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 87c155d6c004dbc9
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 86400000
  day-ahead-bids-v1:
    address: skerry.day-ahead-bids.v1
    description: Written by scheduler, in order for each community.
    messages:
      DayAheadBid:
        name: DayAheadBid
        summary: Everything bid for a day. Before gate closure it replaces the last bid, unless refused.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./day-ahead-bids.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 2de931f575ab96e7
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 2592000000
  dead-letters-v1:
    address: skerry.dead-letters.v1
    description: Written by all, in order for each community.
    messages:
      DeadLetter:
        name: DeadLetter
        summary: A record that a service could not handle. `community` holds the record's key.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./dead-letters.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: a886920f6e344ea7
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 7776000000
  derived-lights-v1:
    address: skerry.derived-lights.v1
    description: Written by twin, in order for each community.
    messages:
      DerivedLights:
        name: DerivedLights
        summary: 'Bounds that keep the network in its limits: a row per site, a value per quarter-hour.
          It replaces the last of its kind. A correction stands in for the forecast''s bounds in its span.'
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./derived-lights.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 816df37d459b33fc
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 172800000
  flexibility-requests-v1:
    address: skerry.flexibility-requests.v1
    description: Written by bsp, in order for each community.
    messages:
      FlexibilityRequests:
        name: FlexibilityRequests
        summary: Every request that is in force or still to come. It replaces the last list.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./flexibility-requests.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: eb27889c0487b958
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - compact
  flexibility-v1:
    address: skerry.flexibility.v1
    description: Written by vess, in order for each community.
    messages:
      Flexibility:
        name: Flexibility
        summary: What each pool can do, with a value per quarter-hour from `start`.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./flexibility.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: a789dd438b82df00
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 172800000
  forecasts-v1:
    address: skerry.forecasts.v1
    description: Written by forecast, in order for each community.
    messages:
      Forecast:
        name: Forecast
        summary: 'Quantiles of mean power: a row per site, a value per step. Generation is positive here.'
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./forecasts.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 280d9f50f83261bd
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 604800000
  grid-states-v1:
    address: skerry.grid-states.v1
    description: Written by bsp, in order for each community.
    messages:
      GridState:
        name: GridState
        summary: Every light that is on or still to come. It replaces the last state.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./grid-states.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 5836321af5500966
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - compact
  imbalance-prices-v1:
    address: skerry.imbalance-prices.v1
    description: Written by settlement, in order for each community.
    messages:
      ImbalancePrices:
        name: ImbalancePrices
        summary: New and corrected prices. Each replaces any with the same start.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./imbalance-prices.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: abf377cad5527fc1
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 8640000000
  imbalances-v1:
    address: skerry.imbalances.v1
    description: Written by settlement, in order for each community.
    messages:
      Imbalances:
        name: Imbalances
        summary: One local day. A late reading, price, position or trade brings a higher revision.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./imbalances.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: e13ab88cc619ee4c
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 34560000000
  intraday-orders-v1:
    address: skerry.intraday-orders.v1
    description: Written by scheduler, in order for each community.
    messages:
      IntradayOrders:
        name: IntradayOrders
        summary: New orders, and earlier ones to take back.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./intraday-orders.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 4bc321617c4473d1
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 2592000000
  order-states-v1:
    address: skerry.order-states.v1
    description: Written by market-gateway, in order for each community.
    messages:
      OrderStates:
        name: OrderStates
        summary: Each replaces the last state with its client id.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./order-states.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: f8e43ae654a0dbd5
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 2592000000
  p2p-contracts-v1:
    address: skerry.p2p-contracts.v1
    description: Written by market-gateway, in order for each community.
    messages:
      P2pContracts:
        name: P2pContracts
        summary: All trades of one quarter-hour, with their terms. A higher revision excuses more sites.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./p2p-contracts.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: d3f80b6c3f6b5d51
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 34560000000
  p2p-orders-v1:
    address: skerry.p2p-orders.v1
    description: Written by edge, in order for each community.
    messages:
      P2pOrders:
        name: P2pOrders
        summary: All of a box's orders for one quarter-hour. The first such event stands.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./p2p-orders.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: f333dcbec4f7f9b2
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 604800000
  p2p-reputations-v1:
    address: skerry.p2p-reputations.v1
    description: Written by settlement, in order for each community.
    messages:
      P2pReputations:
        name: P2pReputations
        summary: It replaces the last list. A site that is not in it has 1.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./p2p-reputations.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: aaccd10e2c094d94
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - compact
  p2p-results-v1:
    address: skerry.p2p-results.v1
    description: Written by market-gateway, in order for each box. On a secured broker each value is encrypted
      for its box.
    messages:
      P2pResult:
        name: P2pResult
        summary: What one quarter-hour's auction came to, for one box.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./p2p-results.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community/box
        x-fingerprint: fb0edbffbd97b541
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 172800000
  portfolios-v1:
    address: skerry.portfolios.v1
    description: Written by ingest, in order for each community.
    messages:
      PortfolioRevision:
        name: PortfolioRevision
        summary: A community's whole portfolio. It replaces every lower revision.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./portfolios.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: d7b37ee3da302a3d
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - compact
  positions-v1:
    address: skerry.positions.v1
    description: Written by market-gateway, in order for each community.
    messages:
      Position:
        name: Position
        summary: The volumes that the community is committed to. Every trade replaces its day's position.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./positions.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 61e10d33eef4a387
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 34560000000
  prices-v1:
    address: skerry.prices.v1
    description: Written by market-gateway, in order for each community.
    messages:
      Prices:
        name: Prices
        summary: New and corrected prices. Each replaces any with the same start.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./prices.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 4f4ae2534f1ead22
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 2592000000
  quotes-v1:
    address: skerry.quotes.v1
    description: Written by market-gateway, in order for each community.
    messages:
      Quotes:
        name: Quotes
        summary: The best intraday prices of consecutive open periods, fetched at the top of each hour.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./quotes.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 7f85e836ad866097
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 86400000
  readings-v1:
    address: skerry.readings.v1
    description: Written by ingest, in order for each community.
    messages:
      Readings:
        name: Readings
        summary: New and corrected readings. Each replaces any with the same start, site and meter.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./readings.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 7d56ff0f18ecbddd
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 2592000000
  reserve-awards-v1:
    address: skerry.reserve-awards.v1
    description: Written by market-gateway, in order for each community.
    messages:
      ReserveAward:
        name: ReserveAward
        summary: The TSO's answer to a bid, on the terms that it was made on. It never changes.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./reserve-awards.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 8455fd6872e62f20
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 43200000000
  reserve-deliveries-v1:
    address: skerry.reserve-deliveries.v1
    description: Written by bsp, in order for each community.
    messages:
      ReserveDelivery:
        name: ReserveDelivery
        summary: What the meters prove of a quarter-hour. After a late reading another replaces it.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./reserve-deliveries.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: b5d2162f4a308529
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 34560000000
  reserve-offers-v1:
    address: skerry.reserve-offers.v1
    description: Written by scheduler, in order for each community.
    messages:
      ReserveOffer:
        name: ReserveOffer
        summary: The tradeable capacity for one period. Until the gate closes it replaces the last offer.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./reserve-offers.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: e410398147dc043b
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 2592000000
  schedules-v1:
    address: skerry.schedules.v1
    description: Written by scheduler, in order for each community.
    messages:
      Schedule:
        name: Schedule
        summary: 'The plan in force: a row per site or storage, a value per quarter-hour from `start`.
          For a community that is planned at pool level, vess publishes it.'
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./schedules.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: d0b3d4d8ea38afbb
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 604800000
  segments-v1:
    address: skerry.segments.v1
    description: Written by ingest, in order for each community.
    messages:
      Segments:
        name: Segments
        summary: Consumers grouped by six weeks of load, and lasting changes in it. Published weekly.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./segments.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: d36fabbe60a112da
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 2592000000
  service-deliveries-v1:
    address: skerry.service-deliveries.v1
    description: Written by bsp, in order for each community.
    messages:
      ServiceDelivery:
        name: ServiceDelivery
        summary: What the meters prove of an order that has ended. A higher revision replaces it.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./service-deliveries.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 831c1a680a3ee903
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 34560000000
  service-orders-v1:
    address: skerry.service-orders.v1
    description: Written by bsp, in order for each community.
    messages:
      ServiceOrders:
        name: ServiceOrders
        summary: Every order that is on or still to come. It replaces the last list.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./service-orders.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 3f6ebd17d89563ce
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - compact
  setpoints-v1:
    address: skerry.setpoints.v1
    description: Written by vess, in order for each box. On a secured broker each value is encrypted for
      its box.
    messages:
      Setpoints:
        name: Setpoints
        summary: All setpoints for one box. They replace all that were issued earlier.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./setpoints.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community/box
        x-fingerprint: a41ecd6f7e6198d8
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 604800000
  shared-readings-v1:
    address: skerry.shared-readings.v1
    description: Written by ingest, in order for each community.
    messages:
      SharedReadings:
        name: SharedReadings
        summary: The readings of members who consent to share them, for outside subscribers.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./shared-readings.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: e3666fa85cf89d96
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 604800000
  statements-v1:
    address: skerry.statements.v1
    description: Written by settlement, in order for each community.
    messages:
      Statements:
        name: Statements
        summary: What a local day has cost each member. For a week, late data brings a higher revision.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./statements.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 756cdbffd249af8d
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 34560000000
  telemetry-v1:
    address: skerry.telemetry.v1
    description: Written by edge, in order for each community.
    messages:
      Telemetry:
        name: Telemetry
        summary: 'What a box measured after it commanded its devices: each cycle, and on each new setpoint.'
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./telemetry.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 7220419f6fa31b60
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 172800000
  trades-v1:
    address: skerry.trades.v1
    description: Written by market-gateway, in order for each community.
    messages:
      Trades:
        name: Trades
        summary: New trades. The day's position is published with them.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./trades.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: d47d600612330972
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 34560000000
  weather-v1:
    address: skerry.weather.v1
    description: Written by forecast, in order for each community.
    messages:
      WeatherForecast:
        name: WeatherForecast
        summary: Each row replaces any with the same start, site and time of availability.
        headers:
          $ref: '#/components/schemas/Headers'
        payload:
          schemaFormat: application/vnd.apache.avro+json;version=1.9.0
          schema:
            $ref: ./weather.v1.avsc
        bindings:
          kafka:
            key:
              type: string
              description: community
        x-fingerprint: 035e4d717284bb46
    bindings:
      kafka:
        topicConfiguration:
          cleanup.policy:
          - delete
          retention.ms: 604800000
operations:
  publish-allocations-v1:
    action: send
    channel:
      $ref: '#/channels/allocations-v1'
  publish-bids-v1:
    action: send
    channel:
      $ref: '#/channels/bids-v1'
  publish-bills-v1:
    action: send
    channel:
      $ref: '#/channels/bills-v1'
  publish-box-plans-v1:
    action: send
    channel:
      $ref: '#/channels/box-plans-v1'
  publish-broker-outlooks-v1:
    action: send
    channel:
      $ref: '#/channels/broker-outlooks-v1'
  publish-broker-plans-v1:
    action: send
    channel:
      $ref: '#/channels/broker-plans-v1'
  publish-checkpoints-v1:
    action: send
    channel:
      $ref: '#/channels/checkpoints-v1'
  publish-clearing-prices-v1:
    action: send
    channel:
      $ref: '#/channels/clearing-prices-v1'
  publish-clock-v1:
    action: send
    channel:
      $ref: '#/channels/clock-v1'
  publish-day-ahead-bids-v1:
    action: send
    channel:
      $ref: '#/channels/day-ahead-bids-v1'
  publish-dead-letters-v1:
    action: send
    channel:
      $ref: '#/channels/dead-letters-v1'
  publish-derived-lights-v1:
    action: send
    channel:
      $ref: '#/channels/derived-lights-v1'
  publish-flexibility-requests-v1:
    action: send
    channel:
      $ref: '#/channels/flexibility-requests-v1'
  publish-flexibility-v1:
    action: send
    channel:
      $ref: '#/channels/flexibility-v1'
  publish-forecasts-v1:
    action: send
    channel:
      $ref: '#/channels/forecasts-v1'
  publish-grid-states-v1:
    action: send
    channel:
      $ref: '#/channels/grid-states-v1'
  publish-imbalance-prices-v1:
    action: send
    channel:
      $ref: '#/channels/imbalance-prices-v1'
  publish-imbalances-v1:
    action: send
    channel:
      $ref: '#/channels/imbalances-v1'
  publish-intraday-orders-v1:
    action: send
    channel:
      $ref: '#/channels/intraday-orders-v1'
  publish-order-states-v1:
    action: send
    channel:
      $ref: '#/channels/order-states-v1'
  publish-p2p-contracts-v1:
    action: send
    channel:
      $ref: '#/channels/p2p-contracts-v1'
  publish-p2p-orders-v1:
    action: send
    channel:
      $ref: '#/channels/p2p-orders-v1'
  publish-p2p-reputations-v1:
    action: send
    channel:
      $ref: '#/channels/p2p-reputations-v1'
  publish-p2p-results-v1:
    action: send
    channel:
      $ref: '#/channels/p2p-results-v1'
  publish-portfolios-v1:
    action: send
    channel:
      $ref: '#/channels/portfolios-v1'
  publish-positions-v1:
    action: send
    channel:
      $ref: '#/channels/positions-v1'
  publish-prices-v1:
    action: send
    channel:
      $ref: '#/channels/prices-v1'
  publish-quotes-v1:
    action: send
    channel:
      $ref: '#/channels/quotes-v1'
  publish-readings-v1:
    action: send
    channel:
      $ref: '#/channels/readings-v1'
  publish-reserve-awards-v1:
    action: send
    channel:
      $ref: '#/channels/reserve-awards-v1'
  publish-reserve-deliveries-v1:
    action: send
    channel:
      $ref: '#/channels/reserve-deliveries-v1'
  publish-reserve-offers-v1:
    action: send
    channel:
      $ref: '#/channels/reserve-offers-v1'
  publish-schedules-v1:
    action: send
    channel:
      $ref: '#/channels/schedules-v1'
  publish-segments-v1:
    action: send
    channel:
      $ref: '#/channels/segments-v1'
  publish-service-deliveries-v1:
    action: send
    channel:
      $ref: '#/channels/service-deliveries-v1'
  publish-service-orders-v1:
    action: send
    channel:
      $ref: '#/channels/service-orders-v1'
  publish-setpoints-v1:
    action: send
    channel:
      $ref: '#/channels/setpoints-v1'
  publish-shared-readings-v1:
    action: send
    channel:
      $ref: '#/channels/shared-readings-v1'
  publish-statements-v1:
    action: send
    channel:
      $ref: '#/channels/statements-v1'
  publish-telemetry-v1:
    action: send
    channel:
      $ref: '#/channels/telemetry-v1'
  publish-trades-v1:
    action: send
    channel:
      $ref: '#/channels/trades-v1'
  publish-weather-v1:
    action: send
    channel:
      $ref: '#/channels/weather-v1'
components:
  schemas:
    Headers:
      type: object
      properties:
        traceparent:
          type: string
          description: The W3C trace context.
        signature:
          type: string
          description: 'On signed events: the key''s id, a colon, and the signature in base64.'
        sealed-for:
          type: string
          description: The box for which the value is encrypted.
