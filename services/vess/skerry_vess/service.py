"""Wires vess."""

from dataclasses import asdict

from skerry_domain.errors import NotFoundError
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import (
    Allocation,
    FlexibilityRequests,
    Forecast,
    PoolFlexibility,
    Prices,
    Schedule,
    Telemetry,
)
from skerry_runtime.security.box_reports import of_own_sites
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stubs.vess.v1 import vess_pb2 as pb
from skerry_vess.box_plans import BoxPlans
from skerry_vess.dispatching import Dispatching
from skerry_vess.offering import Offering
from skerry_vess.status import Status


def build(context: Context, *, keeps_history: bool = True) -> Service:
    # Made now, so that it is registered before the first setpoints need it.
    context.keys.signer("vess")
    dispatching = Dispatching(context)
    offering = Offering(context, dispatching)

    def on_telemetry(telemetry: Telemetry) -> None:
        if dispatching.on_telemetry(telemetry):
            offering.on_change(telemetry.community)

    def get_flexibility(request: pb.GetFlexibilityRequest) -> pb.GetFlexibilityResponse:
        offer = offering.flexibility(context.fleet(request.community))
        if offer is None:
            raise NotFoundError(f"{request.community!r} lacks a forecast, prices or measurements")
        return pb.GetFlexibilityResponse(
            start=timestamp(offer.start), pools=map(_pool, offer.pools)
        )

    status = Status(context, dispatching.state)
    plans = BoxPlans(
        context, lambda fleet: dispatching.state.snapshot(fleet, context.clock.now()).draw_kw
    )
    dispatch = context.for_each_fleet(dispatching.dispatch)
    offer = context.for_each_fleet(offering.publish_each_slot)
    history = Timer(
        "history", context.settings.cycle, Stage.DECIDE, context.for_each_fleet(status.history.note)
    )
    return Service(
        subscriptions=[
            context.follow_portfolios(),
            Subscription(Schedule, dispatching.on_replacement),
            Subscription(FlexibilityRequests, dispatching.on_replacement, is_urgent=True),
            Subscription(Telemetry, of_own_sites(context, on_telemetry)),
            Subscription(Forecast, offering.on_forecast),
            Subscription(Prices, offering.on_prices),
            Subscription(Allocation, offering.on_allocation),
        ],
        timers=[
            Timer("dispatch", context.settings.cycle, Stage.DECIDE, dispatch),
            Timer("offer", context.settings.cycle, Stage.DECIDE, offer),
            Timer(
                "box plans",
                context.settings.cycle,
                Stage.DECIDE,
                context.for_each_fleet(plans.publish),
            ),
            *([history] if keeps_history else []),
        ],
        rpcs={
            pb.GetFleetRequest: status.get_fleet,
            pb.GetOverviewRequest: status.get_overview,
            pb.GetFlexibilityRequest: get_flexibility,
        },
    )


def _pool(pool: PoolFlexibility) -> pb.Pool:
    storage = pool.storage
    slots = [
        pb.PoolSlot(
            base_kw=storage.base_kw[slot],
            max_charge_kw=storage.max_charge_kw[slot],
            max_discharge_kw=storage.max_discharge_kw[slot],
            min_energy_kwh=storage.min_energy_kwh[slot],
            max_energy_kwh=storage.max_energy_kwh[slot],
            cost_v1_per_mwh=pool.cost_v1_per_mwh[:, slot].tolist(),
            cost_v2_power_kw=pool.cost_v2_power_kw[:, slot].tolist(),
            cost_v2_per_mwh=pool.cost_v2_per_mwh[:, slot].tolist(),
        )
        for slot in range(len(storage.base_kw))
    ]
    return pb.Pool(
        section=pool.section,
        kind=pool.kind,
        devices=pool.devices,
        state_of_charge=pool.state_of_charge,
        short_term_index=pool.short_term_index,
        long_term_index=pool.long_term_index,
        energy_kwh=storage.energy_kwh,
        most_losses=pb.Losses(**asdict(storage.most_losses)),
        least_losses=pb.Losses(**asdict(storage.least_losses)),
        wear_per_mwh=storage.wear_per_mwh,
        slots=slots,
    )
