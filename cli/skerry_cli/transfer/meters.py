"""Matches the series in files to a portfolio's meters."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from skerry_cli.readers.quarter_hours import QUARTER_HOUR, Grid
from skerry_cli.readers.series import Kind, Quality, Series, list_labels, moment, some_of
from skerry_domain.arrays import Bools, Floats, runs
from skerry_domain.errors import BadInputError
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import ESTIMATED, GRID_METER, LOAD_METER, MEASURED
from skerry_domain.sites import Site
from skerry_runtime.calls.wire import meter_series
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import MeterSeries

_LONGEST_RUN = 20_000
_EACH_FILE = "give --kind file=site to name each site after its file"


@dataclass(frozen=True)
class Choices:
    sites: tuple[str, ...] = ()
    skip_unknown: bool = False
    one_way: bool = False
    is_confirmed: bool = False
    # For a site without a grid meter in the files, make one of its load less its PV.
    nets_load: bool = False


@dataclass(frozen=True)
class Source:
    """The series that make up one meter's readings."""

    site: str
    meter: str
    series: list[Series]
    grid: Grid
    share: float = 1

    @property
    def is_behind_meter(self) -> bool:
        return self.series[0].kind in (Kind.LOAD, Kind.PV)

    def _total(self, kind: Kind) -> Floats:
        parts = [one for one in self.series if one.kind is kind]
        if not parts:
            return np.zeros(self.grid.size)
        return self.grid.total_of_registers(parts) * self.share

    def _is_estimated(self) -> Bools:
        doubt = np.zeros(self.grid.size)
        for one in self.series:
            first, last = one.starts // QUARTER_HOUR, (one.ends - 1) // QUARTER_HOUR
            is_doubtful = (first != last) | (
                False if one.quality is None else one.quality != Quality.MEASURED
            )
            doubt += np.nan_to_num(self.grid.mean(replace(one, values=is_doubtful.astype(float))))
        return doubt > 0

    def messages(self) -> Iterator[MeterSeries]:
        drawn, fed = self._total(Kind.IMPORT), self._total(Kind.EXPORT)
        net = self._total(Kind.NET) + self._total(Kind.LOAD) - self._total(Kind.PV)
        # A negative value flows the other way.
        flows = np.array([drawn, -fed, net])
        drawn, fed = (np.maximum(way, 0).sum(axis=0).round(9) + 0.0 for way in (flows, -flows))
        is_known, is_estimated = ~np.isnan(drawn), self._is_estimated()
        spans = [(*span, ESTIMATED) for span in runs(is_known & is_estimated)]
        spans += [(*span, MEASURED) for span in runs(is_known & ~is_estimated)]
        for begin, end, quality in sorted(spans):
            for first in range(begin, end, _LONGEST_RUN):
                part = slice(first, min(first + _LONGEST_RUN, end))
                start = moment(self.grid.start + QUARTER_HOUR * first)
                yield meter_series(
                    self.site, self.meter, start, drawn[part].tolist(), fed[part].tolist(), quality
                )


def match(
    series: Sequence[Series], path: Path, portfolio: Portfolio, choices: Choices
) -> tuple[list[Source], list[str]]:
    """Also returns notes on what is left out."""
    by_name: dict[str | None, list[Series]] = defaultdict(list)
    for one in series:
        by_name[one.site].append(one)
    sites = {site.id: site for site in portfolio.sites}
    renamed = _renaming(choices.sites, list(by_name), sites, path)
    by_site: dict[str, list[Series]] = defaultdict(list)
    sources, unknown, notes = [], [], []
    for name, own in by_name.items():
        if (site_id := renamed.get(name, name)) is None:
            raise BadInputError(
                f"{path}: names no site; say which it is with --site, or {_EACH_FILE}"
            )
        by_site[site_id] += own
    for name, own in by_site.items():
        if name not in sites:
            unknown.append(f"the site {name!r} is not in the portfolio")
        elif name in portfolio.sites_without("keep"):
            notes.append(f"{name!r} is left out: its member has not consented.")
        else:
            sources += _sources(sites[name], own, path, choices)
            if not sites[name].pv and any(
                one.kind is Kind.PV and np.nansum(one.values) for one in own
            ):
                unknown.append(f"{name!r} has PV here and none in the portfolio")
    if netted := [one.site for one in sources if one.meter == GRID_METER and one.is_behind_meter]:
        more = f" and {len(netted) - 1:,} more" if len(netted) > 1 else ""
        notes.append(f"No grid meter for {netted[0]!r}{more}: took load less PV, with no battery.")
    if unknown and not choices.skip_unknown:
        more = f" (and {len(unknown) - 1} more)" if len(unknown) > 1 else ""
        raise BadInputError(
            f"{path}: {unknown[0]}{more}; match it with --site NAME_IN_FILE=SITE, "
            "or leave it out with --skip-unknown"
        )
    return sources, notes + [f"Left out: {cause}." for cause in unknown]


def _renaming(
    flags: Sequence[str], names: list[str | None], sites: dict[str, Site], path: Path
) -> dict[str | None, str]:
    renamed: dict[str | None, str] = {}
    listed = some_of([name for name in names if name])
    for flag in flags:
        name, has_name, site = ("", "", flag) if flag in sites else flag.partition("=")
        if site not in sites:
            raise BadInputError(f"--site {flag}: {site or flag!r} is not in the portfolio")
        if has_name and name not in names:
            others = f", only {listed}" if listed else f"; {_EACH_FILE}"
            raise BadInputError(f"--site {flag}: {path} has no site {name!r}{others}")
        if not has_name and len(names) > 1:
            raise BadInputError(
                f"--site {flag}: there are several sites ({listed}); write NAME_IN_FILE={flag}"
            )
        renamed[name if has_name else names[0]] = site
    return renamed


def _sources(site: Site, series: list[Series], path: Path, choices: Choices) -> list[Source]:
    kinds: dict[Kind, list[Series]] = defaultdict(list)
    for one in series:
        kinds[one.kind].append(one)
    for kind, parts in kinds.items():
        ordered = sorted(parts, key=lambda part: int(part.starts[0]))
        overlap = any(first.ends[-1] > second.starts[0] for first, second in pairwise(ordered))
        if overlap and not all(part.additive for part in parts):
            raise BadInputError(
                f"{path}: {list_labels(parts)} are all {kind} of {site.id!r}; "
                f"choose with --series, or {_EACH_FILE}"
            )
    drawn, fed = kinds[Kind.IMPORT], kinds[Kind.EXPORT]
    can_feed_in = bool(site.pv) or any(storage.max_discharge_kw for storage in site.storages)
    is_half = (fed and not drawn) or (drawn and not fed and can_feed_in)
    if is_half and not (choices.one_way or kinds[Kind.NET]):
        raise BadInputError(
            f"{path}: {site.id!r} has only {'import' if drawn else 'export'}; give the other "
            "direction's file too, or take that as zero with --one-way"
        )
    peak_kw = sum(pv.peak_kw for pv in site.pv)
    grid = drawn + fed if drawn and fed else kinds[Kind.NET] or drawn + fed
    if choices.nets_load and not grid:
        grid = kinds[Kind.LOAD] + kinds[Kind.PV]
        if site.pv and not (choices.one_way or (kinds[Kind.LOAD] and kinds[Kind.PV])):
            raise BadInputError(
                f"{path}: {site.id!r} has only {'load' if kinds[Kind.LOAD] else 'PV'}; give the "
                "other's file too, or take that as zero with --one-way"
            )
    meters = [
        (GRID_METER, grid, 1.0),
        (LOAD_METER, kinds[Kind.LOAD], 1.0),
        *((pv.id, kinds[Kind.PV], pv.peak_kw / peak_kw) for pv in site.pv),
    ]
    return [
        Source(site.id, meter, own, Grid.covering(own, path), share)
        for meter, own, share in meters
        if own
    ]
