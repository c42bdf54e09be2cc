"""One price, or a buying and a selling price, for each quarter-hour."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.quarter_hours import Grid
from skerry_cli.readers.series import Kind, Series, list_labels, moment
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
    contents = read_file(path, hints)
    prices: list[Series] = [one for one in contents.series if one.kind is Kind.PRICE]
    if len(prices) != 1:
        raise BadInputError(
            f"{path}: expected one price among {list_labels(contents.series)}; "
            f"choose with {hints.flag('series')}"
        )
    grid = Grid.covering(prices, path)
    return Prices(
        moment(grid.start), grid.mean(prices[0]), None, prices[0].currency, contents.notes
    )
