"""A study's HTML report: each site's carriers and levels, over the first week."""

from collections.abc import Iterator, Mapping
from html import escape
from itertools import cycle
from pathlib import Path

import numpy as np

from skerry_cli.assets.figures import Solved, table
from skerry_cli.assets.study import Study
from skerry_cli.planning.answer import counted
from skerry_cli.reports.pages import write_page
from skerry_console.plots import COLOURS, GREY, Line, Plot
from skerry_domain.arrays import Floats, runs
from skerry_domain.modelled.asset import ELECTRICITY, Carrier
from skerry_domain.modelled.networks import NETWORKS
from skerry_domain.modelled.times import SLOTS_PER_DAY
from skerry_domain.slots import SLOT
from skerry_scheduler.modelled.task import SitePlan, SiteTask, Task

_SHOWN_SLOTS = 7 * SLOTS_PER_DAY
_MOST_SITES = 8


def _plots(
    task: Task, title: str, unit: str, own: Mapping[str, Floats], around: Mapping[str, Floats]
) -> Iterator[Plot]:
    """Nothing if all of `own` stay at zero."""
    start, is_level = task.horizon.start, unit in ("kWh", "°C")
    lines = [
        Line(escape(name, quote=False), values[:_SHOWN_SLOTS], colour, is_level)
        for (name, values), colour in zip(own.items(), cycle(COLOURS))
        if values[:_SHOWN_SLOTS].round(3).any()
    ]
    others = [
        Line(name, values[:_SHOWN_SLOTS], colour, is_dotted=colour == GREY)
        for (name, values), colour in zip(around.items(), cycle(("#222222", GREY, "#c0392b")))
        if values.round(3).any()
    ]
    shaded = [
        (start + SLOT * first, start + SLOT * end)
        for auction in task.auctions
        for first, end in runs(auction.slots[:_SHOWN_SLOTS])
    ]
    if lines:
        # A plan's levels are those at the end of each slot.
        first = start + SLOT * is_level
        yield Plot.over_time(title, unit, first, task.horizon.zone, others + lines, shaded)


def _site_plots(task: Task, name: str, site: SiteTask, planned: SitePlan) -> Iterator[Plot]:
    assets, nothing = planned.assets.items(), np.zeros(task.horizon.slots)
    carriers: tuple[Carrier, ...] = (ELECTRICITY, *NETWORKS)
    for carrier in carriers:
        flows = {key: one.flows_kw.get(carrier, nothing) for key, one in assets}
        around = {"draw from the grid": planned.draw_kw, "other load": site.load_kw}
        if carrier != "electricity":
            terms = site.networks.get(carrier)
            around = {
                "demand": terms.demand_kw.over(task.horizon) if terms else nothing,
                "bought": planned.bought_kw.get(carrier, nothing),
                "dumped": planned.dumped_kw.get(carrier, nothing),
            }
        yield from _plots(task, f"{name}: {carrier}, giving negative", "kW", flows, around)
    levels = {
        key: nothing if one.level_kwh is None or "indoor_c" in one.shown else one.level_kwh
        for key, one in assets
    }
    yield from _plots(task, f"{name}: stored energy", "kWh", levels, {})
    for label in sorted({label for _, one in assets for label in one.shown}):
        words, _, unit = label.rpartition("_")
        shown = {key: one.shown.get(label, nothing) for key, one in assets}
        yield from _plots(task, f"{name}: {words}", "°C" if unit == "c" else "kW", shown, {})


def write_report(path: Path, study: Study, cases: list[Solved], notes: list[str]) -> None:
    task = cases[0].task
    prices = {"buying": task.buy_price_per_mwh, "selling": task.sell_price_per_mwh}
    plots = list(_plots(task, "Prices", f"{study.currency}/MWh", prices, {}))
    for one in cases:
        for site, planned in zip(one.task.sites[:_MOST_SITES], one.answer.sites, strict=False):
            name = f"{one.case.name}, {site.id}" if len(cases) > 1 else site.id
            plots += _site_plots(one.task, name, site, planned)
    if study.days > 7 or len(study.sites) > _MOST_SITES:
        notes = [*notes, f"The plots show the first week, and at most {_MOST_SITES} sites."]
    if study.reserve.auctions:
        notes = [*notes, "Reserve must be ready in the shaded spans."]
    headings, rows = table(cases, study.currency)
    write_page(
        path,
        "backtest.html",
        title=study.title,
        heading=f"{counted(study.days, 'day')} from {study.start}, in {study.timezone}",
        headings=headings,
        rows=rows,
        notes=notes,
        plots=plots,
    )
