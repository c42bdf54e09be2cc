"""The RPCs that take in system prices and suppliers' positions, and that show imbalances."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from google.protobuf.message import Message

from skerry_domain.errors import BadInputError, NotFoundError
from skerry_domain.markets.imbalance import Imbalance
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, SLOT
from skerry_runtime.calls.venue_wire import day_field
from skerry_runtime.calls.wire import slot_field, timestamp
from skerry_runtime.service import Context
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb
from skerry_settlement.imbalance_books import DAY_AHEAD, SYSTEM, ImbalanceBooks, PriceRow
from skerry_settlement.netting import Period, add_days

MAX_VALUES = 40_000
_MOST_DAYS = 400
_LARGEST = 1e9


def _checked(values: Sequence[float], name: str) -> Sequence[float]:
    if len(values) > MAX_VALUES:
        raise BadInputError(f"{name} takes at most {MAX_VALUES:,} values in a call")
    for index, value in enumerate(values):
        if not abs(value) <= _LARGEST:
            raise BadInputError(f"{name}[{index}] is {value:g}; leave out what is not known")
    return values


def _as_text(record: Any) -> dict[str, Any]:
    return {
        name: f"{value:f}" if isinstance(value, Decimal) else value
        for name, value in asdict(record).items()
    }


def _period(period: Period) -> pb.SettledPeriod:
    return pb.SettledPeriod(
        start=timestamp(period.start),
        metered_kwh=float(sum(period.metered_kwh)),
        position_kwh=float(sum(period.position_kwh)),
        day_ahead_price_per_mwh=float(period.rates.day_ahead),
        imbalance_price_per_mwh=float(period.rates.price(period.imbalance_kwh)),
    )


class ImbalanceApi:
    def __init__(self, context: Context, books: ImbalanceBooks) -> None:
        self._context, self._books = context, books

    @property
    def rpcs(self) -> dict[type[Message], Callable[[Any], Message]]:
        return {
            pb.SubmitSystemPricesRequest: self.submit_prices,
            pb.SubmitPositionRequest: self.submit_position,
            pb.GetImbalanceRequest: self.get_imbalance,
        }

    def _settled(self, community: str) -> tuple[Portfolio, Imbalance]:
        portfolio = self._context.fleet(community).portfolio
        if portfolio.imbalance is None:
            raise BadInputError(f"{community!r} settles no imbalance; give it the key imbalance")
        return portfolio, portfolio.imbalance

    def submit_prices(self, request: pb.SubmitSystemPricesRequest) -> pb.SubmitSystemPricesResponse:
        (portfolio, _), start = self._settled(request.community), slot_field(request, "start")
        if request.currency != (currency := portfolio.tariff.currency):
            raise BadInputError(f"currency must be {currency}, not {request.currency[:20]!r}")
        system = _checked(request.system_price_per_mwh, "system_price_per_mwh")
        day_ahead = _checked(request.day_ahead_price_per_mwh, "day_ahead_price_per_mwh")
        if system and day_ahead and len(system) != len(day_ahead):
            raise BadInputError("system_price_per_mwh and day_ahead_price_per_mwh differ in length")
        rows = [
            PriceRow(start + SLOT * index, kind, price)
            for kind, prices in ((SYSTEM, system), (DAY_AHEAD, day_ahead))
            for index, price in enumerate(prices)
        ]
        stored = self._books.keep_prices(portfolio.community, rows)
        return pb.SubmitSystemPricesResponse(stored=stored)

    def submit_position(self, request: pb.SubmitPositionRequest) -> pb.SubmitPositionResponse:
        (_, imbalance), name = self._settled(request.community), request.supplier
        if name == request.community:
            raise BadInputError("the community's own position comes from the market gateway")
        if name not in [supplier.id for supplier in imbalance.suppliers]:
            raise NotFoundError(f"{request.community!r} has no supplier {name[:130]!r}")
        start, energy_kwh = slot_field(request, "start"), _checked(request.energy_kwh, "energy_kwh")
        stored = self._books.keep_position(request.community, name, start, energy_kwh)
        return pb.SubmitPositionResponse(stored=stored)

    def get_imbalance(self, request: pb.GetImbalanceRequest) -> pb.GetImbalanceResponse:
        portfolio, _ = self._settled(request.community)
        first = day_field(request.first_day, "first_day")
        last = day_field(request.last_day, "last_day")
        if not 0 <= (last - first).days < _MOST_DAYS:
            cause = f"the last day must be the first, or under {_MOST_DAYS} days after it"
            raise BadInputError(cause)
        days = [first + DAY * index for index in range((last - first).days + 1)]
        groups = []
        for daily in zip(*(self._books.settle_day(portfolio, day) for day in days), strict=True):
            group = add_days([group for group, _ in daily])
            periods = [one for _, own in daily for one in own] if request.with_periods else []
            groups.append(
                pb.BalanceGroup(
                    total=_as_text(group.total),
                    suppliers=map(_as_text, group.suppliers),
                    settled_periods=group.settled_periods,
                    missing_periods=group.missing_periods,
                    estimated_periods=group.estimated_periods,
                    periods=map(_period, periods),
                )
            )
        return pb.GetImbalanceResponse(
            currency=portfolio.tariff.currency,
            groups=groups,
            turnover=map(_as_text, self._books.turnover(portfolio, days)),
        )
