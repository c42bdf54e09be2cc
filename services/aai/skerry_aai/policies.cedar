// Whatever no policy permits is denied. docs/access.md describes the attributes.

@id("operators-run-their-communities")
permit (principal, action, resource)
when { principal.role == "operator" && principal.communities.contains(resource.community) };

@id("viewers-read-their-communities")
permit (
  principal,
  action in [
    Action::"skerry.bsp.v1.BspService/ListLights",
    Action::"skerry.bsp.v1.TsoService/ListActivations",
    Action::"skerry.forecast.v1.ForecastService/GetForecast",
    Action::"skerry.forecast.v1.ForecastService/GetScores",
    Action::"skerry.forecast.v1.ForecastService/ListModels",
    Action::"skerry.ingest.v1.IngestService/GetPortfolio",
    Action::"skerry.ingest.v1.IngestService/ListFindings",
    Action::"skerry.market_gateway.v1.MarketGatewayService/GetPosition",
    Action::"skerry.market_gateway.v1.MarketGatewayService/ListPrices",
    Action::"skerry.market_gateway.v1.OrderDeskService/GetBid",
    Action::"skerry.market_gateway.v1.OrderDeskService/ListOrders",
    Action::"skerry.scheduler.v1.SchedulerService/GetSchedule",
    Action::"skerry.settlement.v1.SettlementService/GetImbalance",
    Action::"skerry.market_gateway.v1.ReserveMarketService/ListReserveBids",
    Action::"skerry.settlement.v1.ReserveSettlementService/GetReserveStatement",
    Action::"skerry.settlement.v1.P2pService/ListP2pContracts",
    Action::"skerry.settlement.v1.P2pService/ListP2pReputations",
    Action::"skerry.settlement.v1.SettlementService/ListBills",
    Action::"skerry.twin.v1.TwinService/GetFlow",
    Action::"skerry.vess.v1.VessService/GetFleet",
    Action::"skerry.vess.v1.VessService/GetFlexibility"
  ],
  resource
)
when { principal.role == "viewer" && principal.communities.contains(resource.community) };

@id("dsos-reach-their-own-sections")
permit (
  principal,
  action in [
    Action::"skerry.bsp.v1.BspService/CancelLight",
    Action::"skerry.bsp.v1.BspService/GetHeadroom",
    Action::"skerry.bsp.v1.BspService/ListLights",
    Action::"skerry.bsp.v1.BspService/SetLight",
    Action::"skerry.bsp.v1.BspService/WatchLights"
  ],
  resource
)
when {
  principal.role == "dso" &&
  principal.communities.contains(resource.community) &&
  principal.sections.contains(resource.section)
};

@id("gateways-trade-for-their-communities")
permit (
  principal,
  action in [
    Action::"skerry.venue.v1.VenueService/CancelOrder",
    Action::"skerry.venue.v1.VenueService/GetOrder",
    Action::"skerry.venue.v1.VenueService/GetQuotes",
    Action::"skerry.venue.v1.VenueService/GetResults",
    Action::"skerry.venue.v1.VenueService/ListUpdates",
    Action::"skerry.venue.v1.VenueService/SubmitBid",
    Action::"skerry.venue.v1.VenueService/SubmitOrder"
  ],
  resource
)
when { principal.role == "market-gateway" && principal.communities.contains(resource.community) };

@id("tsos-award-and-activate-reserve")
permit (
  principal,
  action in [
    Action::"skerry.bsp.v1.TsoService/Activate",
    Action::"skerry.bsp.v1.TsoService/EndActivation",
    Action::"skerry.bsp.v1.TsoService/ListActivations",
    Action::"skerry.market_gateway.v1.ReserveMarketService/AwardReserve",
    Action::"skerry.market_gateway.v1.ReserveMarketService/ListReserveBids"
  ],
  resource
)
when { principal.role == "tso" && principal.communities.contains(resource.community) };

@id("boxes-report-their-own-sites")
permit (principal, action == Action::"skerry.ingest.v1.IngestService/SubmitReadings", resource)
when {
  principal.role == "box" &&
  principal.communities.contains(resource.community) &&
  principal.sites.containsAll(resource.sites)
};

@id("members-read-their-own-bills")
permit (principal, action == Action::"skerry.settlement.v1.SettlementService/ListBills", resource)
when {
  principal.role == "member" &&
  principal.communities.contains(resource.community) &&
  principal.members.contains(resource.member)
};

@id("members-read-their-own-p2p-records")
permit (
  principal,
  action in [
    Action::"skerry.settlement.v1.P2pService/ListP2pContracts",
    Action::"skerry.settlement.v1.P2pService/ListP2pReputations"
  ],
  resource
)
when {
  principal.role == "member" &&
  principal.communities.contains(resource.community) &&
  principal.members.contains(resource.member)
};

@id("forecast-reads-history")
permit (principal, action == Action::"skerry.ingest.v1.IngestService/ListReadings", resource)
when { principal.role == "forecast" };

@id("bsp-checks-activations")
permit (principal, action == Action::"skerry.twin.v1.TwinService/CheckActivation", resource)
when { principal.role == "bsp" };

@id("signers-register-their-own-keys")
permit (principal, action == Action::"skerry.aai.v1.AaiService/RegisterKey", resource)
when { principal.subjects.contains(resource.subject) };

@id("public-keys-are-public")
permit (principal, action == Action::"skerry.aai.v1.AaiService/ListKeys", resource);
