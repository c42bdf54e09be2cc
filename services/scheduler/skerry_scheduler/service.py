"""Wires the scheduler."""

import numpy as np

from skerry_domain.errors import NotFoundError
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import (
    BrokerPlans,
    ClearingPrices,
    Flexibility,
    FlexibilityRequests,
    Forecast,
    GridState,
    ImbalancePrices,
    Position,
    Prices,
    Quotes,
    ReserveAward,
    ServiceOrders,
    Telemetry,
    Trades,
)
from skerry_runtime.security.box_reports import of_own_sites
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stubs.scheduler.v1 import scheduler_pb2 as pb
from skerry_scheduler.planner import Planner
from skerry_scheduler.schedules import plan_kind


def build(context: Context) -> Service:
    planner = Planner(context)

    def get_schedule(request: pb.GetScheduleRequest) -> pb.GetScheduleResponse:
        plan = context.store.get(plan_kind(context.fleet(request.community)), request.community)
        if plan is None:
            raise NotFoundError(f"{request.community!r} has no plan yet")
        return pb.GetScheduleResponse(
            issued_at=timestamp(plan.issued_at),
            start=timestamp(plan.start),
            objective=plan.objective,
            draw_kw=plan.draw_kw.sum(axis=0).tolist(),
            storages=[
                pb.StorageSchedule(site=site, asset=asset, power_kw=power, energy_kwh=energy)
                for (site, asset), power, energy in zip(
                    plan.storage_keys, plan.power_kw.tolist(), plan.energy_kwh.tolist(), strict=True
                )
            ],
            modelled=[
                pb.ModelledSchedule(
                    site=one.site,
                    asset=one.asset,
                    power_kw=one.power_kw.tolist(),
                    energy_kwh=one.energy_kwh[~np.isnan(one.energy_kwh)].tolist(),
                )
                for one in plan.modelled
            ],
            cost=plan.cost,
            lower_bound=plan.lower_bound,
            shortfalls=plan.shortfalls,
            method=plan.method,
        )

    review = context.for_each_fleet(planner.review)
    trade = context.for_each_fleet(planner.trader.trade)
    return Service(
        subscriptions=[
            context.follow_portfolios(planner.replan),
            Subscription(Forecast, planner.on_replacement),
            Subscription(GridState, planner.on_replacement),
            Subscription(ServiceOrders, planner.on_replacement),
            Subscription(Flexibility, planner.on_flexibility),
            Subscription(Prices, planner.on_prices),
            Subscription(Position, planner.on_position),
            Subscription(ReserveAward, planner.on_award),
            Subscription(FlexibilityRequests, planner.on_requests),
            Subscription(Telemetry, of_own_sites(context, planner.on_telemetry)),
            Subscription(BrokerPlans, planner.brokers.on_plans),
            Subscription(Trades, planner.on_trades),
            Subscription(ClearingPrices, planner.trader.on_clearing),
            Subscription(Quotes, planner.trader.on_quotes),
            Subscription(ImbalancePrices, planner.trader.on_imbalance_prices),
        ],
        timers=[
            Timer("review", context.settings.cycle, Stage.DECIDE, review),
            Timer("trade", context.settings.cycle, Stage.DECIDE, trade),
        ],
        rpcs={pb.GetScheduleRequest: get_schedule},
    )
