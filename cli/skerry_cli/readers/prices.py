"""One price, or a buying and a selling price, for each quarter-hour."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from skerry_cli.readers import words
from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.quarter_hours import Grid
from skerry_cli.readers.series import Contents, Kind, Series, list_labels, moment
from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError


@dataclass(frozen=True, eq=False)
class Prices:
    start: datetime
    price_per_mwh: Floats  # NaN where missing; the buying price if the file has two
    sell_price_per_mwh: Floats | None
    currency: str | None
    notes: tuple[str, ...]


def read_prices(path: Path, hints: Hints | None = None) -> Prices:
    hints = hints or Hints()
    return prices_in(read_file(path, hints), path, hints)


def prices_in(contents: Contents, path: Path, hints: Hints) -> Prices:
    prices = [one for one in contents.series if one.kind is Kind.PRICE]
    if not prices:
        raise BadInputError(
            f"{path}: no price among {list_labels(contents.series)}; name its column with "
            f"{hints.flag('kind')} COLUMN=price and its unit with {hints.flag('unit')}"
        )
    selling = [one for one in prices if _is_selling(one)]
    buying = [one for one in prices if one not in selling]
    if not buying:
        buying, selling = selling, []
    buy = _main_price(buying, path, hints)
    sell = _main_price(selling, path, hints) if selling else None
    used = [buy, sell] if sell else [buy]
    currencies = {one.currency for one in used if one.currency}
    if len(currencies) > 1:
        raise BadInputError(f"{path}: {list_labels(used)} are in different currencies")

    notes = list(contents.notes)
    if unused := [one for one in prices if one not in used]:
        notes.append(
            f"Using {list_labels(used)} and not {list_labels(unused)}; "
            f"{hints.flag('series')} changes this."
        )
    grid = Grid.covering(used, path)
    return Prices(
        start=moment(grid.start),
        price_per_mwh=grid.mean(buy),
        sell_price_per_mwh=grid.mean(sell) if sell else None,
        currency=next(iter(currencies), None),
        notes=tuple(notes),
    )


def _is_selling(price: Series) -> bool:
    return words.SELLING.within(price.name) or words.EXPORT.within(price.name)


def _main_price(prices: list[Series], path: Path, hints: Hints) -> Series:
    main = [one for one in prices if not one.secondary]
    buying = [one for one in main if words.BUYING.within(one.name) or words.IMPORT.within(one.name)]
    day_ahead = [one for one in main if words.DAY_AHEAD.within(one.name)]
    for choices in (prices, main, buying, day_ahead):
        if len(choices) == 1:
            return choices[0]
    raise BadInputError(
        f"{path}: there are several prices, {list_labels(prices)}; "
        f"choose with {hints.flag('series')}"
    )
