"""Load and PV for each site of a file, by quarter-hour."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, tzinfo
from pathlib import Path

import numpy as np

from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.quarter_hours import Grid
from skerry_cli.readers.series import Contents, Kind, Series, list_labels, moment
from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError


@dataclass(frozen=True, eq=False)
class Homes:
    start: datetime
    sites: tuple[str, ...]
    load_kwh: Floats  # [sites, quarter-hours], NaN where missing
    pv_kwh: Floats
    interval_minutes: int  # the coarsest of the file's series, at least 1
    timezone: tzinfo | None
    notes: tuple[str, ...]


def read_homes(path: Path, hints: Hints | None = None) -> Homes:
    hints = hints or Hints()
    return homes_in(read_file(path, hints), path, hints)


def homes_in(contents: Contents, path: Path, hints: Hints) -> Homes:
    energy = [one for one in contents.series if one.kind.is_energy]
    if not energy:
        raise BadInputError(
            f"{path}: no load, PV, import or export among {list_labels(contents.series)}; "
            f"say what a column holds with {hints.flag('kind')} COLUMN=load"
        )
    notes = list(contents.notes)
    # Exports leave the column for feed-in empty at sites that have no PV.
    if unfilled := [one for one in energy if _is_empty(one) and one.kind in (Kind.PV, Kind.EXPORT)]:
        notes.append(f"No values in {list_labels(unfilled)}, so there is taken to be no PV there.")
        energy = [one for one in energy if one not in unfilled]
    if all(map(_is_empty, energy)):
        raise BadInputError(f"{path}: every value of {list_labels(contents.series)} is missing")
    grid = Grid.covering(energy, path)
    by_site: dict[str, dict[Kind, list[Series]]] = defaultdict(lambda: defaultdict(list))
    for one in energy:
        by_site[one.site or one.zone or path.name.split(".")[0] or "site"][one.kind].append(one)

    load_kwh, pv_kwh = np.empty((2, len(by_site), grid.size))
    remarks: dict[str, list[str]] = defaultdict(list)
    for row, (site, kinds) in enumerate(by_site.items()):
        channels = {kind: _add_up(parts, grid, path, hints) for kind, parts in kinds.items()}
        load_kwh[row], pv_kwh[row], remark = _load_and_pv(channels, grid.size)
        if remark:
            remarks[remark].append(site)

    notes += [f"{_name_sites(sites)}: {remark}" for remark, sites in remarks.items()]
    if unused := [one for one in contents.series if one.kind is Kind.OTHER]:
        notes.append(f"Not used as load or PV: {list_labels(unused)}.")
    return Homes(
        start=moment(grid.start),
        sites=tuple(by_site),
        load_kwh=load_kwh,
        pv_kwh=pv_kwh,
        interval_minutes=max(1, round(max(one.interval_minutes for one in energy))),
        timezone=contents.timezone,
        notes=tuple(notes),
    )


def _is_empty(series: Series) -> bool:
    return bool(np.isnan(series.values).all())


def _add_up(parts: list[Series], grid: Grid, path: Path, hints: Hints) -> Floats:
    if len(parts) == 1:
        return grid.total(parts[0])
    if not all(part.additive for part in parts):
        raise BadInputError(
            f"{path}: {list_labels(parts)} are all {parts[0].kind} of one site; choose with "
            f"{hints.flag('series')}, or set one aside with {hints.flag('kind')} COLUMN=other"
        )
    return grid.total_of_registers(parts)


def _load_and_pv(channels: dict[Kind, Floats], size: int) -> tuple[Floats, Floats, str | None]:
    nothing = np.zeros(size)
    load, pv, net = (channels.get(kind) for kind in (Kind.LOAD, Kind.PV, Kind.NET))
    drawn, fed = channels.get(Kind.IMPORT), channels.get(Kind.EXPORT)
    if drawn is not None and fed is not None:
        net = drawn - fed

    if load is not None:
        if pv is not None:
            return load, pv, None
        if net is not None:
            return load, load - net, "PV is taken as load less import plus export."
        if fed is not None:
            return load, fed, "export is taken as PV, so PV used on site is not seen."
        return load, nothing, None
    if pv is not None:
        if net is not None:
            return net + pv, pv, "load is taken as import less export plus PV."
        if drawn is not None:
            return drawn + pv, pv, "there is no export, so load is taken as import plus PV."
        if fed is not None:
            return pv - fed, pv, "there is no import, so load is taken as PV less export."
        return nothing, pv, "there is only PV, so the site is taken to have no load."
    unseen = "PV used on site is not seen."
    if drawn is not None and fed is not None:
        return drawn, fed, f"grid import is taken as load and export as PV; {unseen}"
    if net is not None:
        remark = f"net draw is taken as load and net feed-in as PV; {unseen}"
        return np.maximum(net, 0), np.maximum(-net, 0), remark
    if drawn is not None:
        return drawn, nothing, "grid import is taken as load, with no PV."
    return nothing, channels[Kind.EXPORT], "grid export is taken as PV, with no load."


def _name_sites(sites: list[str]) -> str:
    return ", ".join(sites) if len(sites) <= 3 else f"{sites[0]} and {len(sites) - 1} more sites"
