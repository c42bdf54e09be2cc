# Written by `make generate` from skerry_runtime/events/.
skerry.bills.v1:
  schema: bills.v1.avsc
  key: community
  retention: 3700 days
  owner: settlement
  readers: []
  personal: true
skerry.statements.v1:
  schema: statements.v1.avsc
  key: community
  retention: 400 days
  owner: settlement
  readers: []
  personal: true
skerry.checkpoints.v1:
  schema: checkpoints.v1.avsc
  key: community
  retention: 3700 days
  owner: settlement
  readers: []
  personal: false
skerry.schedules.v1:
  schema: schedules.v1.avsc
  key: community
  retention: 7 days
  owner: scheduler
  readers: [bsp, vess, twin]
  personal: true
skerry.flexibility.v1:
  schema: flexibility.v1.avsc
  key: community
  retention: 2 days
  owner: vess
  readers: [scheduler]
  personal: true
skerry.allocations.v1:
  schema: allocations.v1.avsc
  key: community
  retention: 7 days
  owner: scheduler
  readers: [vess]
  personal: true
skerry.setpoints.v1:
  schema: setpoints.v1.avsc
  key: community/box
  retention: 7 days
  owner: vess
  readers: [edge]
  personal: true
skerry.box-plans.v1:
  schema: box-plans.v1.avsc
  key: community/box
  retention: 2 days
  owner: vess
  readers: [edge]
  personal: true
skerry.telemetry.v1:
  schema: telemetry.v1.avsc
  key: community
  retention: 2 days
  owner: edge
  readers: [bsp-stream, scheduler, settlement, vess, twin]
  personal: true
skerry.broker-outlooks.v1:
  schema: broker-outlooks.v1.avsc
  key: community/box
  retention: 2 days
  owner: scheduler
  readers: [edge]
  personal: true
skerry.broker-plans.v1:
  schema: broker-plans.v1.avsc
  key: community
  retention: 2 days
  owner: edge
  readers: [scheduler]
  personal: true
skerry.service-orders.v1:
  schema: service-orders.v1.avsc
  key: community
  retention: compacted
  owner: bsp
  readers: [scheduler]
  personal: true
skerry.service-deliveries.v1:
  schema: service-deliveries.v1.avsc
  key: community
  retention: 400 days
  owner: bsp
  readers: [settlement]
  personal: true
skerry.weather.v1:
  schema: weather.v1.avsc
  key: community
  retention: 7 days
  owner: forecast
  readers: [forecast]
  personal: false
skerry.forecasts.v1:
  schema: forecasts.v1.avsc
  key: community
  retention: 7 days
  owner: forecast
  readers: [scheduler, settlement, vess]
  personal: true
skerry.grid-states.v1:
  schema: grid-states.v1.avsc
  key: community
  retention: compacted
  owner: bsp
  readers: [market-gateway, scheduler, twin]
  personal: true
skerry.flexibility-requests.v1:
  schema: flexibility-requests.v1.avsc
  key: community
  retention: compacted
  owner: bsp
  readers: [market-gateway, scheduler, vess]
  personal: true
skerry.derived-lights.v1:
  schema: derived-lights.v1.avsc
  key: community
  retention: 2 days
  owner: twin
  readers: [bsp]
  personal: true
skerry.imbalance-prices.v1:
  schema: imbalance-prices.v1.avsc
  key: community
  retention: 100 days
  owner: settlement
  readers: [scheduler]
  personal: false
skerry.imbalances.v1:
  schema: imbalances.v1.avsc
  key: community
  retention: 400 days
  owner: settlement
  readers: []
  personal: true
skerry.portfolios.v1:
  schema: portfolios.v1.avsc
  key: community
  retention: compacted
  owner: ingest
  readers: [bsp, forecast, market-gateway, scheduler, settlement, vess, aai, twin]
  personal: true
skerry.readings.v1:
  schema: readings.v1.avsc
  key: community
  retention: 30 days
  owner: ingest
  readers: [bsp, forecast, settlement]
  personal: true
skerry.shared-readings.v1:
  schema: shared-readings.v1.avsc
  key: community
  retention: 7 days
  owner: ingest
  readers: []
  personal: false
skerry.segments.v1:
  schema: segments.v1.avsc
  key: community
  retention: 30 days
  owner: ingest
  readers: []
  personal: true
skerry.day-ahead-bids.v1:
  schema: day-ahead-bids.v1.avsc
  key: community
  retention: 30 days
  owner: scheduler
  readers: [market-gateway]
  personal: false
skerry.intraday-orders.v1:
  schema: intraday-orders.v1.avsc
  key: community
  retention: 30 days
  owner: scheduler
  readers: [market-gateway]
  personal: false
skerry.order-states.v1:
  schema: order-states.v1.avsc
  key: community
  retention: 30 days
  owner: market-gateway
  readers: [market-gateway]
  personal: false
skerry.trades.v1:
  schema: trades.v1.avsc
  key: community
  retention: 400 days
  owner: market-gateway
  readers: [scheduler, settlement]
  personal: false
skerry.clearing-prices.v1:
  schema: clearing-prices.v1.avsc
  key: community
  retention: 400 days
  owner: market-gateway
  readers: [scheduler, settlement]
  personal: false
skerry.quotes.v1:
  schema: quotes.v1.avsc
  key: community
  retention: 1 day
  owner: market-gateway
  readers: [scheduler]
  personal: false
skerry.p2p-orders.v1:
  schema: p2p-orders.v1.avsc
  key: community
  retention: 7 days
  owner: edge
  readers: [market-gateway]
  personal: true
skerry.p2p-contracts.v1:
  schema: p2p-contracts.v1.avsc
  key: community
  retention: 400 days
  owner: market-gateway
  readers: [settlement]
  personal: true
skerry.p2p-results.v1:
  schema: p2p-results.v1.avsc
  key: community/box
  retention: 2 days
  owner: market-gateway
  readers: [edge]
  personal: true
skerry.p2p-reputations.v1:
  schema: p2p-reputations.v1.avsc
  key: community
  retention: compacted
  owner: settlement
  readers: [market-gateway]
  personal: true
skerry.reserve-offers.v1:
  schema: reserve-offers.v1.avsc
  key: community
  retention: 30 days
  owner: scheduler
  readers: [market-gateway]
  personal: true
skerry.reserve-awards.v1:
  schema: reserve-awards.v1.avsc
  key: community
  retention: 500 days
  owner: market-gateway
  readers: [bsp, scheduler, settlement]
  personal: true
skerry.reserve-deliveries.v1:
  schema: reserve-deliveries.v1.avsc
  key: community
  retention: 400 days
  owner: bsp
  readers: [settlement]
  personal: true
skerry.clock.v1:
  schema: clock.v1.avsc
  key: community
  retention: 1 day
  owner: twin
  readers: [bsp, forecast, market-gateway, scheduler, settlement, vess, edge, ingest,
    twin]
  personal: false
skerry.dead-letters.v1:
  schema: dead-letters.v1.avsc
  key: community
  retention: 90 days
  owner: all
  readers: [ingest]
  personal: true
skerry.prices.v1:
  schema: prices.v1.avsc
  key: community
  retention: 30 days
  owner: market-gateway
  readers: [forecast, scheduler, settlement, vess]
  personal: false
skerry.bids.v1:
  schema: bids.v1.avsc
  key: community
  retention: 30 days
  owner: scheduler
  readers: [market-gateway]
  personal: false
skerry.positions.v1:
  schema: positions.v1.avsc
  key: community
  retention: 400 days
  owner: market-gateway
  readers: [scheduler, settlement]
  personal: false
