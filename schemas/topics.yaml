# Written by `make generate` from skerry_runtime/events/.
skerry.bills.v1:
  schema: bills.v1.avsc
  key: community
  retention: 400 days
  owner: settlement
  readers: []
skerry.setpoints.v1:
  schema: setpoints.v1.avsc
  key: community/box
  retention: 7 days
  owner: vess
  readers: [edge]
skerry.telemetry.v1:
  schema: telemetry.v1.avsc
  key: community
  retention: 2 days
  owner: edge
  readers: [bsp-stream, scheduler, vess, twin]
skerry.broker-outlooks.v1:
  schema: broker-outlooks.v1.avsc
  key: community/box
  retention: 2 days
  owner: scheduler
  readers: [edge]
skerry.broker-plans.v1:
  schema: broker-plans.v1.avsc
  key: community
  retention: 2 days
  owner: edge
  readers: [scheduler]
skerry.weather.v1:
  schema: weather.v1.avsc
  key: community
  retention: 7 days
  owner: forecast
  readers: [forecast]
skerry.forecasts.v1:
  schema: forecasts.v1.avsc
  key: community
  retention: 7 days
  owner: forecast
  readers: [scheduler, vess]
skerry.grid-states.v1:
  schema: grid-states.v1.avsc
  key: community
  retention: compacted
  owner: bsp
  readers: [market-gateway, scheduler, twin]
skerry.flexibility-requests.v1:
  schema: flexibility-requests.v1.avsc
  key: community
  retention: compacted
  owner: bsp
  readers: [market-gateway, scheduler, vess]
skerry.derived-lights.v1:
  schema: derived-lights.v1.avsc
  key: community
  retention: 2 days
  owner: twin
  readers: [bsp]
skerry.imbalance-prices.v1:
  schema: imbalance-prices.v1.avsc
  key: community
  retention: 100 days
  owner: settlement
  readers: [scheduler]
skerry.imbalances.v1:
  schema: imbalances.v1.avsc
  key: community
  retention: 400 days
  owner: settlement
  readers: []
skerry.portfolios.v1:
  schema: portfolios.v1.avsc
  key: community
  retention: compacted
  owner: ingest
  readers: [bsp, forecast, market-gateway, scheduler, settlement, vess, twin]
skerry.readings.v1:
  schema: readings.v1.avsc
  key: community
  retention: 30 days
  owner: ingest
  readers: [bsp, forecast, settlement]
skerry.segments.v1:
  schema: segments.v1.avsc
  key: community
  retention: 30 days
  owner: ingest
  readers: []
skerry.day-ahead-bids.v1:
  schema: day-ahead-bids.v1.avsc
  key: community
  retention: 30 days
  owner: scheduler
  readers: [market-gateway]
skerry.intraday-orders.v1:
  schema: intraday-orders.v1.avsc
  key: community
  retention: 30 days
  owner: scheduler
  readers: [market-gateway]
skerry.order-states.v1:
  schema: order-states.v1.avsc
  key: community
  retention: 30 days
  owner: market-gateway
  readers: [market-gateway]
skerry.trades.v1:
  schema: trades.v1.avsc
  key: community
  retention: 400 days
  owner: market-gateway
  readers: [scheduler, settlement]
skerry.clearing-prices.v1:
  schema: clearing-prices.v1.avsc
  key: community
  retention: 400 days
  owner: market-gateway
  readers: [scheduler, settlement]
skerry.quotes.v1:
  schema: quotes.v1.avsc
  key: community
  retention: 1 days
  owner: market-gateway
  readers: [scheduler]
skerry.p2p-orders.v1:
  schema: p2p-orders.v1.avsc
  key: community
  retention: 7 days
  owner: edge
  readers: [market-gateway]
skerry.p2p-contracts.v1:
  schema: p2p-contracts.v1.avsc
  key: community
  retention: 400 days
  owner: market-gateway
  readers: [settlement]
skerry.p2p-results.v1:
  schema: p2p-results.v1.avsc
  key: community/box
  retention: 2 days
  owner: market-gateway
  readers: [edge]
skerry.p2p-reputations.v1:
  schema: p2p-reputations.v1.avsc
  key: community
  retention: compacted
  owner: settlement
  readers: [market-gateway]
skerry.schedules.v1:
  schema: schedules.v1.avsc
  key: community
  retention: 7 days
  owner: scheduler
  readers: [bsp, vess, twin]
skerry.flexibility.v1:
  schema: flexibility.v1.avsc
  key: community
  retention: 2 days
  owner: vess
  readers: [scheduler]
skerry.allocations.v1:
  schema: allocations.v1.avsc
  key: community
  retention: 7 days
  owner: scheduler
  readers: [vess]
skerry.reserve-offers.v1:
  schema: reserve-offers.v1.avsc
  key: community
  retention: 30 days
  owner: scheduler
  readers: [market-gateway]
skerry.reserve-awards.v1:
  schema: reserve-awards.v1.avsc
  key: community
  retention: 500 days
  owner: market-gateway
  readers: [bsp, scheduler, settlement]
skerry.reserve-deliveries.v1:
  schema: reserve-deliveries.v1.avsc
  key: community
  retention: 400 days
  owner: bsp
  readers: [settlement]
skerry.clock.v1:
  schema: clock.v1.avsc
  key: community
  retention: 1 days
  owner: twin
  readers: [bsp, forecast, market-gateway, scheduler, settlement, vess, edge, ingest,
    twin]
skerry.dead-letters.v1:
  schema: dead-letters.v1.avsc
  key: community
  retention: 90 days
  owner: all
  readers: []
skerry.prices.v1:
  schema: prices.v1.avsc
  key: community
  retention: 30 days
  owner: market-gateway
  readers: [forecast, scheduler, settlement, vess]
skerry.bids.v1:
  schema: bids.v1.avsc
  key: community
  retention: 30 days
  owner: scheduler
  readers: [market-gateway]
skerry.positions.v1:
  schema: positions.v1.avsc
  key: community
  retention: 400 days
  owner: market-gateway
  readers: [scheduler, settlement]
