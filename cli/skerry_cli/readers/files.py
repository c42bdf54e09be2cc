"""Reads a table with ISO stamps in its first column into named series."""

import io
from pathlib import Path

import numpy as np
import pandas as pd

from skerry_cli.readers.hints import Hints
from skerry_cli.readers.series import Contents, Kind, Series, commonest
from skerry_cli.text_files import read_text
from skerry_domain.errors import BadInputError

_COLUMNS = {"load_kwh": Kind.LOAD, "pv_kwh": Kind.PV, "eur_per_mwh": Kind.PRICE}


def read_file(path: Path, hints: Hints | None = None) -> Contents:
    try:
        table = pd.read_csv(io.StringIO(read_text(path)), dtype={"site": str})
        stamps = pd.to_datetime(table.iloc[:, 0], format="ISO8601").dt.tz_convert("UTC")
        table["seconds"] = stamps.dt.as_unit("s").astype("int64")
    except (ValueError, TypeError) as error:
        raise BadInputError(f"{path}: {error}") from None
    series = []
    for site, rows in table.groupby("site") if "site" in table else [(None, table)]:
        starts = rows["seconds"].to_numpy()
        ends = starts + commonest(np.diff(starts))
        for name in _COLUMNS.keys() & set(table):
            kind, values = _COLUMNS[name], rows[name].to_numpy(float)
            unit, currency = ("kWh", None) if kind.is_energy else ("EUR/MWh", "EUR")
            series.append(Series(name, kind, unit, starts, ends, values, site, currency=currency))
    return Contents("table", tuple(series))
