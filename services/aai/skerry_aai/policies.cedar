// Whatever no policy permits is denied, and a forbid outranks every permit. `@says` is the policy
// in plain words, which `skerry policy` shows. docs/access.md describes the attributes.

// People and organisations

@id("admins-manage-access")
@says("An admin manages clients and keys, and reads the audit trail, for the whole platform. To see
a community's data it would have to add a client there, which the trail shows.")
permit (
  principal,
  action in [
    Action::"skerry.aai.v1.AccessService/AddClient",
    Action::"skerry.aai.v1.AccessService/Explain",
    Action::"skerry.aai.v1.AccessService/InviteBox",
    Action::"skerry.aai.v1.AccessService/ListAcls",
    Action::"skerry.aai.v1.AccessService/ListClients",
    Action::"skerry.aai.v1.AccessService/ListDecisions",
    Action::"skerry.aai.v1.AccessService/ListPolicies",
    Action::"skerry.aai.v1.AccessService/RevokeClient",
    Action::"skerry.aai.v1.AccessService/RevokeKeys",
    Action::"skerry.aai.v1.AccessService/RotateTokenKey"
  ],
  resource
)
when { principal.role == "admin" };

@id("admins-clear-stray-dead-letters")
@says("An admin lists, replays and discards the dead letters that belong to no known community.")
permit (
  principal,
  action in [
    Action::"skerry.runtime.v1.DeadLetterService/DiscardDeadLetter",
    Action::"skerry.runtime.v1.DeadLetterService/ListDeadLetters",
    Action::"skerry.runtime.v1.DeadLetterService/ReplayDeadLetter"
  ],
  resource
)
when { principal.role == "admin" && resource.community == "" };

@id("operators-run-their-communities")
@says("An operator may make every call that names one of its communities.")
permit (principal, action, resource is Scope)
when { principal.role == "operator" && principal.communities.contains(resource.community) };

@id("viewers-read-their-communities")
@says("A viewer, one of the operator's staff, reads what its communities have and changes nothing.")
permit (
  principal,
  action in [
    Action::"skerry.bsp.v1.BspService/ListLights",
    Action::"skerry.bsp.v1.CommunityService/ListServices",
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
    Action::"skerry.runtime.v1.DeadLetterService/ListDeadLetters",
    Action::"skerry.scheduler.v1.SchedulerService/GetSchedule",
    Action::"skerry.settlement.v1.KpiService/GetKpis",
    Action::"skerry.settlement.v1.SettlementService/GetImbalance",
    Action::"skerry.market_gateway.v1.ReserveMarketService/ListReserveBids",
    Action::"skerry.settlement.v1.ReserveSettlementService/GetReserveStatement",
    Action::"skerry.settlement.v1.P2pService/ListP2pContracts",
    Action::"skerry.settlement.v1.P2pService/ListP2pReputations",
    Action::"skerry.settlement.v1.LedgerService/GetBalances",
    Action::"skerry.settlement.v1.LedgerService/GetCheckpoint",
    Action::"skerry.settlement.v1.LedgerService/ListRecords",
    Action::"skerry.settlement.v1.LedgerService/ListConsistencyProofs",
    Action::"skerry.settlement.v1.SettlementService/GetBillSources",
    Action::"skerry.settlement.v1.SettlementService/ListBills",
    Action::"skerry.settlement.v1.SettlementService/ListMonthlyBills",
    Action::"skerry.twin.v1.TwinService/GetFlow",
    Action::"skerry.vess.v1.VessService/GetFleet",
    Action::"skerry.vess.v1.VessService/GetOverview",
    Action::"skerry.vess.v1.VessService/GetFlexibility"
  ],
  resource
)
when { principal.role == "viewer" && principal.communities.contains(resource.community) };

@id("managers-look-after-their-members")
@says("A community manager reads its communities' portfolio, prices, bills, contracts, earnings,
KPIs, findings and audit trail. It reads no meter and commands nothing.")
permit (
  principal,
  action in [
    Action::"skerry.aai.v1.AccessService/ListClients",
    Action::"skerry.aai.v1.AccessService/ListDecisions",
    Action::"skerry.ingest.v1.IngestService/GetPortfolio",
    Action::"skerry.ingest.v1.IngestService/ListFindings",
    Action::"skerry.market_gateway.v1.MarketGatewayService/ListPrices",
    Action::"skerry.settlement.v1.KpiService/GetKpis",
    Action::"skerry.settlement.v1.P2pService/ListP2pContracts",
    Action::"skerry.settlement.v1.P2pService/ListP2pReputations",
    Action::"skerry.settlement.v1.ReserveSettlementService/GetReserveStatement",
    Action::"skerry.settlement.v1.LedgerService/GetBalances",
    Action::"skerry.settlement.v1.LedgerService/GetCheckpoint",
    Action::"skerry.settlement.v1.LedgerService/ListRecords",
    Action::"skerry.settlement.v1.LedgerService/ListConsistencyProofs",
    Action::"skerry.settlement.v1.SettlementService/GetBillSources",
    Action::"skerry.settlement.v1.SettlementService/ListBills",
    Action::"skerry.settlement.v1.SettlementService/ListMonthlyBills"
  ],
  resource
)
when { principal.role == "manager" && principal.communities.contains(resource.community) };

@id("traders-trade-for-their-communities")
@says("A trader places, withdraws and stops its communities' orders, and keeps their prices, trades
and positions. It sees no member's data.")
permit (
  principal,
  action in [
    Action::"skerry.market_gateway.v1.MarketGatewayService/GetPosition",
    Action::"skerry.market_gateway.v1.MarketGatewayService/ListPrices",
    Action::"skerry.market_gateway.v1.MarketGatewayService/SubmitPrices",
    Action::"skerry.market_gateway.v1.OrderDeskService/GetBid",
    Action::"skerry.market_gateway.v1.OrderDeskService/ListOrders",
    Action::"skerry.market_gateway.v1.OrderDeskService/PlaceOrder",
    Action::"skerry.market_gateway.v1.OrderDeskService/RecordTrades",
    Action::"skerry.market_gateway.v1.OrderDeskService/SetStop",
    Action::"skerry.market_gateway.v1.OrderDeskService/WithdrawOrder",
    Action::"skerry.market_gateway.v1.ReserveMarketService/ListReserveBids",
    Action::"skerry.settlement.v1.SettlementService/SubmitPosition",
    Action::"skerry.settlement.v1.SettlementService/SubmitSystemPrices"
  ],
  resource
)
when { principal.role == "trader" && principal.communities.contains(resource.community) };

@id("dsos-reach-their-own-sections")
@says("A DSO sets, cancels, lists and watches lights, and asks for headroom, on its own sections.")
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

@id("dsos-order-services-on-their-own-sections")
@says("A DSO orders, cancels and lists peak shaving, ramp reduction and backup on its own sections.")
permit (
  principal,
  action in [
    Action::"skerry.bsp.v1.CommunityService/CancelService",
    Action::"skerry.bsp.v1.CommunityService/ListServices",
    Action::"skerry.bsp.v1.CommunityService/OrderService"
  ],
  resource
)
when {
  principal.role == "dso" &&
  principal.communities.contains(resource.community) &&
  principal.sections.contains(resource.section)
};

@id("tsos-award-and-activate-reserve")
@says("A TSO lists and awards its communities' reserve bids, and sends, ends and lists activations.")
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

@id("people-ask-the-time")
@says("Whoever has pages in the console asks what time it is on the platform.")
permit (principal, action == Action::"skerry.ingest.v1.IngestService/GetTime", resource)
when {
  ["viewer", "manager", "trader", "dso", "tso", "member"].contains(principal.role) &&
  principal.communities.contains(resource.community)
};

// Members, boxes and subscribers

@id("members-read-their-own-bills")
@says("A member reads their own bills, what they were made from, and their records in the log.")
permit (
  principal,
  action in [
    Action::"skerry.settlement.v1.LedgerService/ListRecords",
    Action::"skerry.settlement.v1.SettlementService/GetBillSources",
    Action::"skerry.settlement.v1.SettlementService/ListBills",
    Action::"skerry.settlement.v1.SettlementService/ListMonthlyBills"
  ],
  resource
)
when {
  principal.role == "member" &&
  principal.communities.contains(resource.community) &&
  principal.members.contains(resource.member)
};

@id("members-check-the-log")
@says("A member gets the checkpoints of their community's log, and proofs that it only grew.")
permit (
  principal,
  action in [
    Action::"skerry.settlement.v1.LedgerService/GetCheckpoint",
    Action::"skerry.settlement.v1.LedgerService/ListConsistencyProofs"
  ],
  resource
)
when { principal.role == "member" && principal.communities.contains(resource.community) };

@id("members-read-their-own-p2p-records")
@says("A member reads their own contracts with other members, and their own reputation.")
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

@id("members-read-their-own-meters")
@says("A member reads the meters of their own sites.")
permit (principal, action == Action::"skerry.ingest.v1.IngestService/ListReadings", resource)
when {
  principal.role == "member" &&
  principal.communities.contains(resource.community) &&
  principal.sites.contains(resource.site)
};

@id("boxes-report-their-own-sites")
@says("A box submits readings for its own sites, and asks what time it is.")
permit (
  principal,
  action in [
    Action::"skerry.ingest.v1.IngestService/GetTime",
    Action::"skerry.ingest.v1.IngestService/SubmitReadings"
  ],
  resource
)
when {
  principal.role == "box" &&
  principal.communities.contains(resource.community) &&
  principal.sites.containsAll(resource.sites)
};

@id("members-and-boxes-keep-to-their-own")
@says("Whatever else is permitted, a member or a box names no site, member or box but its own.")
forbid (principal, action, resource is Scope)
when { ["member", "box"].contains(principal.role) }
unless {
  principal.sites.containsAll(resource.sites) &&
  (resource.member == "" || principal.members.contains(resource.member)) &&
  (resource.box == "" || principal.boxes.contains(resource.box))
};

@id("subscribers-read-granted-meters")
@says("A subscriber reads the meters of a site that it was granted.")
permit (principal, action == Action::"skerry.ingest.v1.IngestService/ListReadings", resource)
when {
  principal.role == "subscriber" &&
  principal.communities.contains(resource.community) &&
  principal.sites.contains(resource.site)
};

@id("subscribers-need-consent-for-calls")
@says("A subscriber's call concerns only members who consent to share.")
forbid (principal, action, resource is Scope)
when { principal.role == "subscriber" && resource.community != "" }
unless { resource.consent == "share" };

// Services

@id("gateways-trade-for-their-communities")
@says("The market gateway sends and cancels its communities' orders at the twin's exchange, and
reads their trades and its prices.")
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

@id("forecast-reads-history")
@says("The forecast service reads the meters of every community.")
permit (principal, action == Action::"skerry.ingest.v1.IngestService/ListReadings", resource)
when { principal.role == "forecast" };

@id("bsp-checks-activations")
@says("bsp has the twin check an activation, in every community.")
permit (principal, action == Action::"skerry.twin.v1.TwinService/CheckActivation", resource)
when { principal.role == "bsp" };

// Keys

@id("signers-register-their-own-keys")
@says("A service, a box or a member registers signing keys in its own name.")
permit (principal, action == Action::"skerry.aai.v1.AaiService/RegisterKey", resource)
when { principal.subjects.contains(resource.subject) };

@id("public-keys-are-public")
@says("Every client may fetch public keys.")
permit (principal, action == Action::"skerry.aai.v1.AaiService/ListKeys", resource);

@id("boxes-open-their-own-records")
@says("A box gets the key that opens its own setpoints, plans and results.")
permit (principal, action == Action::"skerry.aai.v1.AaiService/GetSealingKey", resource)
when { principal.role == "box" && principal.subjects.contains(resource.subject) };

@id("senders-seal-records-for-boxes")
@says("The services that send records to boxes get the key from which every box's follows.")
permit (principal, action == Action::"skerry.aai.v1.AaiService/GetSealingKey", resource)
when { ["market-gateway", "scheduler", "vess"].contains(principal.role) };

// Kafka. aai turns these into the broker's ACLs.

@id("owners-write-their-topics")
@says("A topic is written by the service that owns it, or by boxes if it is theirs.")
permit (principal, action == Action::"kafka/Write", resource)
when { resource.writers.contains(principal.role) };

@id("readers-read-their-topics")
@says("A service or a box reads the topics that list it as a reader.")
permit (principal, action == Action::"kafka/Read", resource)
when { resource.readers.contains(principal.role) };

@id("subscribers-read-granted-topics")
@says("A subscriber reads a topic that it was granted, if it was granted every community too: a
topic carries them all.")
permit (principal, action == Action::"kafka/Read", resource)
when {
  principal.role == "subscriber" &&
  principal.topics.contains(resource.name) &&
  principal.communities.containsAll(resource.communities)
};

@id("subscribers-need-consent-for-topics")
@says("A subscriber reads a topic with personal data only while every member consents to share.")
forbid (principal, action == Action::"kafka/Read", resource)
when { principal.role == "subscriber" && resource.is_personal }
unless { resource.consent == "share" };
