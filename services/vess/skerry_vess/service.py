"""Wires vess."""

from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import FlexibilityRequests, Schedule, SiteState, Telemetry
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stubs.vess.v1 import vess_pb2 as pb
from skerry_runtime.wire import timestamp
from skerry_vess.dispatching import Dispatching


def build(context: Context) -> Service:
    dispatching = Dispatching(context)

    def get_fleet(request: pb.GetFleetRequest) -> pb.GetFleetResponse:
        fleet, now = context.fleet(request.community), context.clock.now()
        states = dispatching.state.sites(fleet, now)
        sites = [_status(site, states.get(site)) for site in fleet.site_ids]
        return pb.GetFleetResponse(now=timestamp(now), sites=sites)

    dispatch = context.for_each_fleet(dispatching.dispatch)
    return Service(
        subscriptions=[
            context.follow_portfolios(),
            Subscription(Schedule, dispatching.on_replacement),
            Subscription(FlexibilityRequests, dispatching.on_replacement),
            Subscription(Telemetry, dispatching.on_telemetry),
        ],
        timers=[Timer("dispatch", context.settings.cycle, Stage.DECIDE, dispatch)],
        rpcs={pb.GetFleetRequest: get_fleet},
    )


def _status(site: str, state: SiteState | None) -> pb.SiteStatus:
    if state is None:
        return pb.SiteStatus(site=site, fault="the box is silent")
    assets = [
        pb.AssetStatus(asset=asset.asset, power_kw=asset.power_kw, energy_kwh=asset.energy_kwh)
        for asset in state.assets
    ]
    return pb.SiteStatus(
        site=site, draw_kw=state.draw_kw, reason=state.reason, assets=assets, fault=state.fault
    )
