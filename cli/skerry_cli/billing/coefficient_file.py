"""Spain's coefficient file: lines of CUPS, the hour unless they are constant, and a coefficient."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from skerry_cli.text_files import read_text
from skerry_domain.billing.sharing_terms import HOURS_OF_YEAR, WHOLE, Agreement, year_hour_starts
from skerry_domain.errors import BadInputError
from skerry_domain.fields import path_and_cause
from skerry_domain.portfolio import Portfolio

# Some distributors add a digit and a letter for the point of measurement.
_CUPS_LENGTH = 20


def _cups_of(portfolio: Portfolio) -> dict[str, str]:
    points = {site.id: site.supply_point for site in portfolio.sites}
    return {site: point.cups for site, point in points.items() if point and point.cups}


def _parsed(line: str, is_hourly: bool) -> tuple[str, int, float]:
    cells = [cell.strip().strip('"') for cell in line.strip().rstrip(";").split(";")]
    if len(cells) != 2 + is_hourly:
        shape = "CUPS;hour;coefficient" if is_hourly else "CUPS;coefficient"
        raise ValueError(f"the method {'hourly' if is_hourly else 'static'} needs {shape}")
    hour = cells[1] if is_hourly else "1"
    if not (re.fullmatch(r"[0-9]{1,4}", hour) and 1 <= int(hour) <= HOURS_OF_YEAR):
        raise ValueError(f"the hour must be from 1 to {HOURS_OF_YEAR}, not {hour[:20]!r}")
    if not re.fullmatch(r"0([,.][0-9]{1,6})?|1([,.]0{1,6})?", cells[-1]):
        cause = "the coefficient must be from 0 to 1 with at most six decimals"
        raise ValueError(f"{cause}, not {cells[-1][:20]!r}")
    return cells[0], int(hour), float(cells[-1].replace(",", "."))


def read_coefficients(
    path: Path, cups: Mapping[str, str], *, is_hourly: bool
) -> dict[str, list[float]]:
    """By site. `cups` has each site's code."""
    sites = {code[:_CUPS_LENGTH]: site for site, code in cups.items()}
    values: dict[str, dict[int, float]] = {}
    for number, line in enumerate(read_text(path).splitlines(), 1):
        if not line.replace(";", "").strip():
            continue
        try:
            code, hour, coefficient = _parsed(line, is_hourly)
            if (site := sites.get(code[:_CUPS_LENGTH])) is None:
                raise ValueError(f"no site of the portfolio has the CUPS {code[:30]!r}")
            if hour in values.setdefault(site, {}):
                when = f" for hour {hour}" if is_hourly else ""
                raise ValueError(f"{code} is given twice{when}")
        except ValueError as error:
            raise BadInputError(f"{path}, line {number}: {error}") from None
        values[site][hour] = coefficient
    if not values:
        raise BadInputError(f"{path}: the file is empty")
    hours = range(1, HOURS_OF_YEAR + 1 if is_hourly else 2)
    for site, own in values.items():
        if len(own) < len(hours):
            first = min(set(hours) - own.keys())
            raise BadInputError(f"{path}: {cups[site]} has no coefficient for hour {first}")
    return {site: [own[hour] for hour in hours] for site, own in values.items()}


def with_coefficient_files(portfolio: Portfolio, path: Path) -> Portfolio:
    """Puts each file's coefficients in the portfolio, which so travels whole."""
    files = {
        index: path.parent / agreement.coefficient_file
        for index, agreement in enumerate(portfolio.sharing)
        if agreement.coefficient_file is not None
    }
    if not files:
        return portfolio
    agreements: list[Any] = list(portfolio.sharing)
    for index, file in files.items():
        is_hourly = agreements[index].method == "hourly"
        read = read_coefficients(file, _cups_of(portfolio), is_hourly=is_hourly)
        agreements[index] = dict(agreements[index]) | {
            "coefficients": read,
            "coefficient_file": None,
        }
    fields = {name: getattr(portfolio, name) for name in Portfolio.model_fields}
    try:
        return Portfolio.model_validate(fields | {"sharing": agreements})
    except ValidationError as error:
        (_, number, *place), cause = path_and_cause(error.errors()[0])
        where = files.get(int(number), f"{path}: sharing[{number}]")
        raise BadInputError(f"{where}: {'.'.join(map(str, place))}: {cause}") from None


def coefficient_lines(portfolio: Portfolio, agreement: Agreement, year: int) -> Iterator[str]:
    cups, is_hourly = _cups_of(portfolio), agreement.method == "hourly"
    starts = year_hour_starts(year, portfolio.zone)[: None if is_hourly else 1]
    rows = agreement.millionths_at(starts, portfolio.zone).tolist()
    for site, row in zip(agreement.coefficients or (), rows, strict=True):
        for hour, millionths in enumerate(row, 1):
            cells = [cups[site], f"{hour:04}"] if is_hourly else [cups[site]]
            yield ";".join([*cells, f"{millionths // WHOLE},{millionths % WHOLE:06}"])
