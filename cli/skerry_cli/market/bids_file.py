"""Reads the JSON file of `skerry market clear`. docs/exchange.md describes the format."""

from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import Field, PlainValidator

from skerry_cli.json_file import read_json, shown
from skerry_domain.errors import BadInputError
from skerry_domain.fields import FieldError, Model, check_name
from skerry_domain.markets.auction_bids import Bids, Block, Curve, Flexible, check_bids
from skerry_domain.markets.rules import (
    LARGEST_PRICE,
    MARKETS,
    DayAheadRules,
    Market,
    NamedMarket,
    Rules,
    from_cents,
)
from skerry_domain.slots import HOUR
from skerry_runtime.calls.venue_wire import day_field
from skerry_twin.exchange.bilateral import check_notice

_LONGEST_DAY = 25 * HOUR
_LARGEST_ID = 10**15


def _number(given: Any) -> float:
    if type(given) is not float or not abs(given) <= LARGEST_PRICE:
        raise ValueError(f"should be a number up to {LARGEST_PRICE:,}, not {shown(given)}")
    return given


def _whole(given: Any) -> int:
    if not _number(given).is_integer():
        raise ValueError(f"should be a whole number, not {shown(given)}")
    return int(given)


def _cents(given: Any) -> int:
    # Programs that write bids leave binary noise, such as 0.30000000000000004.
    if abs((cents := _number(given) * 100) - round(cents)) > 1e-4:
        raise ValueError(f"a price has at most two decimals, not {shown(given)}")
    return round(cents)


def _points(given: Any) -> tuple[list[int], list[int]]:
    if type(given) is not list:
        raise ValueError(f"should be a list of [price, lots], not {shown(given)}")
    prices, lots = [], []
    for index, point in enumerate(given):
        try:
            if type(point) is not list or len(point) != 2:
                raise ValueError(f"should be [price, lots], not {shown(point)}")
            prices.append(_cents(point[0]))
            lots.append(_whole(point[1]))
        except ValueError as error:
            raise FieldError((index,), str(error)) from None
    return prices, lots


def _id(given: Any) -> str:
    if type(given) is float and given.is_integer() and abs(given) < _LARGEST_ID:
        return str(int(given))
    if type(given) is not str:
        raise ValueError(f"should be text, not {shown(given)}")
    return check_name(given)


def _day(given: Any) -> date:
    with suppress(BadInputError, TypeError):
        return day_field(given)
    raise ValueError(f"should be a date like 2025-05-12, not {shown(given)}")


Whole = Annotated[int, PlainValidator(_whole)]
Cents = Annotated[int, PlainValidator(_cents)]
Id = Annotated[str, PlainValidator(_id)]


class _Hourly(Model):
    id: Id
    hour: Whole
    points: Annotated[tuple[list[int], list[int]], PlainValidator(_points)]
    participant: Id | None = None


class _Offer(Model):
    id: Id
    price: Cents
    lots: Whole
    participant: Id | None = None


class _Block(_Offer):
    first_hour: Whole
    last_hour: Whole
    parent: Id | None = None


class Notice(Model):
    participant: Id
    counterparty: Id
    lots: tuple[Whole, ...]


class _File(Model):
    market: NamedMarket = MARKETS["turkiye-2021"]
    day: Annotated[date, PlainValidator(_day)] | None = None
    min_price: Cents | None = None
    max_price: Cents | None = None
    hourly: list[_Hourly] = Field(default_factory=list)
    blocks: list[_Block] = Field(default_factory=list)
    flexible: list[_Offer] = Field(default_factory=list)
    bilateral: list[Notice] = Field(default_factory=list)


class Auction(NamedTuple):
    market: Market
    day: date | None
    rules: Rules
    periods: int
    bids: Bids
    notices: list[Notice]


def _rules(file: _File) -> Rules:
    rules = file.market.on(file.day or date.max)
    floor, cap = rules.day_ahead.limits_cents
    floor = floor if file.min_price is None else file.min_price
    cap = cap if file.max_price is None else file.max_price
    if floor >= cap:
        raise BadInputError(f"max_price: must be above min_price, {from_cents(floor)}")
    limits = {"min_price_per_mwh": from_cents(floor), "max_price_per_mwh": from_cents(cap)}
    day_ahead = DayAheadRules.model_validate(rules.day_ahead.model_dump() | limits)
    return rules.model_copy(update={"day_ahead": day_ahead})


def _check_notices(file: _File, rules: Rules, periods: int) -> None:
    seen = set()
    for index, notice in enumerate(file.bilateral):
        try:
            if (parties := (notice.participant, notice.counterparty)) in seen:
                raise BadInputError("this side of the contract is given twice")
            seen.add(parties)
            check_notice(*parties, notice.lots, rules.day_ahead, periods)
        except BadInputError as error:
            raise BadInputError(f"bilateral[{index}]: {error}") from None


def read_auction(path: Path) -> Auction:
    file = read_json(path, _File)
    bids = Bids(
        [Curve(one.id, one.hour, *one.points) for one in file.hourly],
        [
            Block(
                *(one.id, one.first_hour, one.last_hour, one.price, one.lots),
                *(one.parent or "", one.participant or ""),
            )
            for one in file.blocks
        ],
        [Flexible(one.id, one.price, one.lots) for one in file.flexible],
    )
    try:
        rules = _rules(file)
        if not (any(bids) or file.bilateral):
            raise BadInputError("top level: has no hourly, blocks, flexible or bilateral")
        # A day that is not named may be the one on which clocks go back.
        periods = len(file.market.periods(file.day)) if file.day else _LONGEST_DAY // rules.period
        check_bids(bids, rules.day_ahead, periods)
        _check_notices(file, rules, periods if file.day else 24 * HOUR // rules.period)
    except BadInputError as error:
        raise BadInputError(f"{path}, {error}") from None
    return Auction(file.market, file.day, rules, periods, bids, file.bilateral)
