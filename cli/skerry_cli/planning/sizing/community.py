"""Reads the community as it stands, as a simulation would."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import numpy as np

from skerry_cli.planning.answer import counted
from skerry_cli.planning.fields import YEAR_DAYS, require_series_to_cover
from skerry_cli.planning.places import synthetic_shares
from skerry_cli.planning.profiles import read_shares
from skerry_cli.planning.sizing.study import MOST_SITES, SizingStudy
from skerry_cli.readers.hints import Hints
from skerry_cli.scenarios.model import Scenario
from skerry_cli.scenarios.scripting import write_script
from skerry_domain.arrays import Floats, window
from skerry_domain.assets import Battery, Pv
from skerry_domain.errors import BadInputError
from skerry_domain.modelled.times import Horizon
from skerry_domain.slots import DAY, SLOT_HOURS, slot_starts, slots_between
from skerry_domain.tariff import TimeOfUse
from skerry_twin.script import Script
from skerry_twin.studies.sizing.problem import Year

SHARED = "community"
_NEARLY_A_YEAR = 350
_SYNTHETIC_START = date(2025, 1, 1)
# What PV gives at best, as a share of its rating.
_BEST_SHARE = 0.85
# Less than this in a year is a meter's export, or a broken array, and not what new PV would give.
_LEAST_YIELD_KWH_PER_KW = 500


@dataclass(frozen=True, eq=False)
class Community:
    script: Script
    # A row for each site, or one for all if they share a connection.
    year: Year
    names: list[str]
    # Each site's own, [sites].
    mean_load_kw: Floats
    notes: list[str]

    @property
    def days(self) -> int:
        return round((self.script.end - self.script.start) / DAY)

    @property
    def currency(self) -> str:
        return self.script.portfolio.tariff.currency

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.script.portfolio.zone).date()


def _script(study: SizingStudy, hints: Hints, prices_hints: Hints) -> Script:
    names = ("readings", "prices", "portfolio", "start", "days", "homes", "timezone", "tariff")
    keys = {name: value for name in names if (value := getattr(study, name)) is not None}
    if study.readings is None:
        keys = {"days": YEAR_DAYS} | ({} if study.prices else {"start": _SYNTHETIC_START}) | keys
    return write_script(
        Scenario(**keys),
        hints,
        prices_hints,
        most_days=study.days or YEAR_DAYS,
        location=study.location,
    )


def _prices_per_mwh(script: Script) -> Floats:
    tariff, zone = script.portfolio.tariff, script.portfolio.zone
    if isinstance(tariff, TimeOfUse):
        return np.array(
            [tariff.prices_at(at, zone) for at in slot_starts(script.start, script.end)]
        ).T.copy()
    assert script.prices is not None
    first = slots_between(script.prices.start, script.start)
    market = window(script.prices.buy_and_sell_per_mwh, first, script.slots)
    markups: Floats = np.array([[tariff.buy_markup_per_mwh], [tariff.sell_markup_per_mwh]])
    return market + markups


def _new_pv_share(
    study: SizingStudy, script: Script, pv_kw: Floats, to_year: float
) -> tuple[Floats, list[str]]:
    portfolio = script.portfolio
    is_solar = [
        bool(site.pv) and all(one.kind == "pv" for one in site.pv) for site in portfolio.sites
    ]
    total_kw = pv_kw[is_solar].sum(axis=0)
    rated_kw = total_kw.max() / _BEST_SHARE
    if study.portfolio or not study.readings:
        solar = (site for site, has in zip(portfolio.sites, is_solar, strict=True) if has)
        rated_kw = sum(one.peak_kw for site in solar for one in site.pv)
    notes: list[str] = []
    if study.pv.profile:
        share, notes = read_shares(study.pv.profile, script.start, script.slots, portfolio.timezone)
        source = study.pv.profile.file.name
    elif total_kw.sum() * SLOT_HOURS * to_year > _LEAST_YIELD_KWH_PER_KW * rated_kw:
        share, source = total_kw / rated_kw, "the PV that stands"
    else:
        location = portfolio.location
        share = synthetic_shares("pv", portfolio.timezone, location, script.start, script.slots)
        source = "synthetic weather" + ("" if location else " at 45° north (set location)")
    if study.pv.yield_kwh_per_kw and share.any():
        share = share * study.pv.yield_kwh_per_kw / (share.sum() * SLOT_HOURS * to_year)
    yearly_kwh = share.sum() * SLOT_HOURS * to_year
    return share, [
        *notes,
        f"New PV follows {source}, and gives {yearly_kwh:,.0f} kWh a year for each kW.",
    ]


def _standing_batteries(study: SizingStudy, script: Script) -> tuple[Floats, list[str]]:
    """[usable kWh and kW, sites]. Only a portfolio can say that there are any."""
    sites, notes = script.portfolio.sites, []
    sizes = np.zeros((2, len(sites)))
    if study.portfolio is None:
        return sizes, []
    for row, site in enumerate(sites):
        for one in (one for one in site.assets if isinstance(one, Battery)):
            sizes[:, row] += (
                one.capacity_kwh - one.min_kwh,
                min(one.max_charge_kw, one.max_discharge_kw),
            )
    if sizes.any():
        notes.append(
            "Batteries that stand are run as one with the new, at its efficiency and wear."
        )
    assets = [one for site in sites for one in site.assets]
    if kinds := {one.kind for one in assets if not isinstance(one, Pv | Battery)}:
        notes.append(f"These assets are left out, before and after: {', '.join(sorted(kinds))}.")
    return sizes, notes


def _connections_kw(study: SizingStudy, script: Script) -> Floats:
    """[import and export, sites]. The study's limits hold for each connection that is metered."""
    low, high = np.array([site.draw_limits_kw for site in script.portfolio.sites]).T
    limits = np.array([high, -low])
    if study.metering == "shared":
        limits = limits.sum(axis=1, keepdims=True)
    given = [[np.inf if one is None else one] for one in (study.max_import_kw, study.max_export_kw)]
    return np.asarray(np.minimum(limits, given))


def _remarks(study: SizingStudy, script: Script, year: Year, days: int) -> list[str]:
    notes = []
    if days < _NEARLY_A_YEAR:
        notes.append(
            f"The year is scaled up from only {counted(days, 'day')}, so the sizes suit that "
            "season alone."
        )
    if study.objective == "co2" and study.co2_kg_per_mwh is None:
        notes.append("Without co2_kg_per_mwh, every kWh from the grid counts the same.")
    if not (study.tariff or study.portfolio or study.prices):
        notes.append("The tariff is the default time-of-use one; set tariff to use your own.")
    if study.prices and not (study.tariff or study.portfolio):
        notes.append(
            "Energy is bought and sold at the market's price; a dynamic tariff adds markups."
        )
    portfolio = script.portfolio
    if portfolio.billing.fees or portfolio.billing.taxes or portfolio.sharing or portfolio.p2p:
        notes.append("Only the tariff counts, and not the portfolio's fees, taxes, sharing or P2P.")
    if over := int((year.max_import_kw > year.connection_kw[0][:, None]).any(axis=0).sum()):
        notes.append(
            f"The load passes an import limit in {over:,} quarter-hours; no plan adds to that."
        )
    if dearer := int((year.sell_per_mwh > year.buy_per_mwh).sum()):
        notes.append(
            f"Selling pays more than buying in {dearer:,} quarter-hours; the sizes are chosen as "
            "if it paid the same."
        )
    sections = portfolio.sections
    if any(one.max_import_kw is not None or one.max_export_kw is not None for one in sections):
        notes.append("The sections' limits are not applied; max_import_kw and max_export_kw are.")
    return notes


def read_community(study: SizingStudy, path: Path, hints: Hints, prices_hints: Hints) -> Community:
    script = _script(study, hints, prices_hints)
    names = [site.id for site in script.portfolio.sites]
    if len(names) > MOST_SITES and study.metering == "sites":
        raise BadInputError(
            f"{path}: at most {MOST_SITES} sites are sized one by one; use --metering shared"
        )
    days = round((script.end - script.start) / DAY)
    to_year = 1 if days >= YEAR_DAYS else YEAR_DAYS / days
    load_kw, pv_kw = script.homes.power_kw(script.start, script.slots)
    mean_load_kw = np.abs(load_kw).mean(axis=1)
    share, notes = _new_pv_share(study, script, pv_kw, to_year)
    batteries, remarks = _standing_batteries(study, script)
    if study.metering == "shared":
        load_kw, pv_kw = load_kw.sum(axis=0)[None], pv_kw.sum(axis=0)[None]
        names, batteries = [SHARED], batteries.sum(axis=1, keepdims=True)
    horizon, co2 = Horizon(script.start, script.slots, script.portfolio.zone), study.co2_kg_per_mwh
    require_series_to_cover(horizon, study, path)
    buy, sell = _prices_per_mwh(script)
    year = Year(
        load_kw=load_kw,
        pv_kw=pv_kw,
        new_pv_share=share,
        buy_per_mwh=buy,
        sell_per_mwh=sell,
        co2_kg_per_mwh=co2.over(horizon) if co2 else np.ones(script.slots),
        connection_kw=_connections_kw(study, script),
        battery_kwh=batteries[0],
        battery_kw=batteries[1],
        to_year=to_year,
    )
    # The simulation's remark on early forecasts does not bear on a plan with foresight.
    read = [note for note in script.notes if "early forecasts" not in note]
    notes = [*read, *notes, *remarks, *_remarks(study, script, year, days)]
    return Community(script, year, names, mean_load_kw, notes)
