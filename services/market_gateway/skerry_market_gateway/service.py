"""Wires the market gateway."""

from skerry_domain.fleet import Fleet
from skerry_domain.slots import DAY, SLOT, floor_time
from skerry_market_gateway.day_ahead import DayAhead
from skerry_market_gateway.desk.wiring import order_desk
from skerry_market_gateway.p2p.wiring import p2p_market
from skerry_market_gateway.price_feeds import price_timers
from skerry_market_gateway.prices import market_prices, tariff_prices
from skerry_market_gateway.reserve_bids import ReserveBids
from skerry_runtime.calls.venue_wire import day_field
from skerry_runtime.calls.wire import span_fields, timestamp
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import Bid, Price, Prices, ReserveOffer
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stores.tables import PRICES
from skerry_runtime.stubs.market_gateway.v1 import market_gateway_pb2 as pb

_LONGEST_OUTAGE = 31 * DAY


def build(context: Context) -> Service:
    day_ahead = DayAhead(context)
    reserve = ReserveBids(context)

    def publish(community: str, prices: list[Price]) -> int:
        if changed := context.store.upsert(PRICES, community, prices):
            context.bus.publish(Prices(community, context.clock.now(), changed))
        return len(changed)

    def apply_tariff(fleet: Fleet) -> None:
        """A new tariff holds from now. Prices of the past stay, and a gap in them is filled."""
        now = floor_time(context.clock.now())
        past = context.store.select(PRICES, fleet.community, now - _LONGEST_OUTAGE, now)
        start = past[-1].start + SLOT if past else now
        publish(fleet.community, tariff_prices(fleet.portfolio, start))

    def submit_prices(request: pb.SubmitPricesRequest) -> pb.SubmitPricesResponse:
        prices = market_prices(context.fleet(request.community).portfolio, request)
        return pb.SubmitPricesResponse(stored=publish(request.community, prices))

    def list_prices(request: pb.ListPricesRequest) -> pb.ListPricesResponse:
        community = context.fleet(request.community).community
        prices = context.store.select(PRICES, community, *span_fields(request, 400 * DAY))
        return pb.ListPricesResponse(
            prices=[
                pb.Price(
                    start=timestamp(start),
                    buy_price_per_mwh=buy,
                    sell_price_per_mwh=sell,
                    currency=currency,
                )
                for start, buy, sell, currency in prices
            ]
        )

    def get_position(request: pb.GetPositionRequest) -> pb.GetPositionResponse:
        day = day_field(request.day)
        position = day_ahead.position(context.fleet(request.community).community, day)
        return pb.GetPositionResponse(
            recorded_at=timestamp(position.recorded_at),
            start=timestamp(position.start),
            energy_kwh=position.energy_kwh.tolist(),
        )

    return (
        Service(
            subscriptions=[
                context.follow_portfolios(apply_tariff),
                Subscription(Bid, day_ahead.on_bid),
                Subscription(ReserveOffer, reserve.on_offer),
            ],
            timers=[
                *price_timers(context, publish),
                Timer("tariff", DAY / 2, Stage.DECIDE, context.for_each_fleet(apply_tariff)),
                Timer("gate", SLOT, Stage.MEASURE, context.for_each_fleet(day_ahead.close_gates)),
            ],
            rpcs={
                pb.SubmitPricesRequest: submit_prices,
                pb.ListPricesRequest: list_prices,
                pb.GetPositionRequest: get_position,
                **reserve.rpcs,
            },
        )
        | order_desk(context)
        | p2p_market(context)
    )
