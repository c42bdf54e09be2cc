"""A sizing study's figures, for `--json` and the report."""

import numpy as np

from skerry_cli.planning.answer import Figures, rounded
from skerry_cli.planning.investment.appraisal import returns
from skerry_cli.planning.sizing.offers import priced_parts
from skerry_cli.planning.sizing.replay import Played
from skerry_cli.planning.sizing.running import Replayed, Sized, as_planned
from skerry_cli.reports.kpis import kpi_figures
from skerry_domain.arrays import Floats, Ints
from skerry_domain.billing.kpis import Totals
from skerry_domain.money import cents, exact
from skerry_domain.slots import SLOT, SLOT_HOURS
from skerry_twin.studies.finance import ownership_costs
from skerry_twin.studies.sizing.front import Design
from skerry_twin.studies.sizing.problem import BATTERY, PARTS

_KPIS = ("cost", "cost_per_kwh", "co2", "self_consumption", "self_sufficiency")


def _sizes(sized: Sized, sizes: Floats) -> Figures:
    parts = {name: rounded(size, 3) for name, size in zip(PARTS, sizes, strict=True)}
    return parts | {"battery_kw": rounded(sizes[BATTERY] * sized.offers.battery_kw_per_kwh, 3)}


def _design(sized: Sized, design: Design) -> Figures:
    year = sized.community.year
    consumed_kwh = year.load_kw.sum() * year.mwh_per_kw * 1000
    own_share = 1 - design.drawn_kwh / consumed_kwh if consumed_kwh > 0 else None
    return {
        "sizes": _sizes(sized, design.sizes.sum(axis=0)),
        "investment": rounded(sized.offers.investment(design.sizes)),
        "cost_per_year": rounded(design.cost),
        "energy_cost_per_year": rounded(design.energy_cost),
        "drawn_kwh_per_year": rounded(design.drawn_kwh, 1),
        "self_sufficiency": rounded(own_share, 4),
        "co2_kg_per_year": rounded(design.co2_kg, 1) if sized.study.co2_kg_per_mwh else None,
        "gap": rounded(design.gap, 6),
    }


def _totals(sized: Sized, played: Played, slots: Ints, design: Design, times: float) -> Totals:
    """For these slots, `times` over. The cost has their share of the annuities and upkeep."""
    study, year, hours = sized.study, sized.community.year, SLOT_HOURS * times
    years = len(slots) * times / (len(year.buy_per_mwh) * year.to_year)
    known: Figures = {"cost": cents(exact(played.cost * times + design.asset_cost * years))}
    if study.co2_kg_per_mwh:
        drawn_kw = np.maximum(played.draw_kw, 0).sum(axis=0)
        weights = drawn_kw if drawn_kw.any() else None
        known["grid_co2_kg_per_mwh"] = float(
            np.average(year.co2_kg_per_mwh[slots], weights=weights)
        )
    if study.production_per_year:
        known["production"] = study.production_per_year * years
    totals = Totals(sized.community.currency, production_unit=study.production_unit, **known)
    return totals.with_energy(
        year.load_kw[:, slots] * hours, played.generated_kw * hours, played.draw_kw * hours
    )


def _kpis(
    sized: Sized, before: Played, after: Played, slots: Ints, times: float = 1
) -> list[Figures]:
    names = (*_KPIS, *(["energy_per_unit"] if sized.study.production_per_year else []))
    return kpi_figures(
        _totals(sized, before, slots, sized.before, times),
        _totals(sized, after, slots, sized.chosen, times),
        only=names,
    )


def _returns(sized: Sized) -> Figures:
    study, chosen = sized.study, sized.chosen
    spent = chosen.sizes.sum(axis=0) * sized.offers.price
    offers = [offer for offer, _ in priced_parts(study)]
    energy_saving = sized.before.energy_cost - chosen.energy_cost
    upkeep = float(spent @ [offer.upkeep_share for offer in offers])
    flows = np.append(0, np.full(study.years, energy_saving - upkeep))
    for price, offer in zip(spent, offers, strict=True):
        flows -= ownership_costs(price, offer.life_years, study.discount_rate, study.years)
    figures = returns(flows, study.discount_rate) | {
        "energy_saving_per_year": rounded(energy_saving),
        "upkeep_per_year": rounded(upkeep),
        "roi_per_year": None,
        "roi": None,
    }
    del figures["total"]
    if not spent.any():
        return figures | {"payback_years": None, "simple_payback_years": None}
    shares = {"roi_per_year": energy_saving - upkeep, "roi": flows.sum()}
    return figures | {key: rounded(gain / spent.sum(), 4) for key, gain in shares.items()}


def _replay(sized: Sized, replayed: Replayed) -> Figures:
    community, start = sized.community, sized.community.script.start
    planned, earned = (
        replayed.before.cost - one.cost for one in (replayed.planned, replayed.after)
    )
    return {
        "days": replayed.days,
        "periods": [
            [str(community.day_of(start + SLOT * slot)) for slot in (span.start, span.stop - 1)]
            for span in replayed.spans
        ],
        "energy_cost_before": rounded(replayed.before.cost),
        "energy_cost_planned": rounded(replayed.planned.cost),
        "energy_cost": rounded(replayed.after.cost),
        "share_of_planned_saving": rounded(earned / planned, 4) if planned > 0.005 else None,
        "kpis": _kpis(sized, replayed.before, replayed.after, replayed.slots),
        "planned_kpis": _kpis(sized, replayed.before, replayed.planned, replayed.slots),
    }


def sizing_figures(sized: Sized) -> Figures:
    community, script, year = sized.community, sized.community.script, sized.community.year
    slots = np.arange(script.slots)
    before, after = (
        as_planned(year, sized.offers, run, slots) for run in (sized.run_before, sized.run_after)
    )
    sites = zip(community.names, sized.chosen.sizes, strict=True)
    return {
        "objective": sized.study.objective,
        "metering": sized.study.metering,
        "currency": community.currency,
        "first_day": str(community.day_of(script.start)),
        "last_day": str(community.day_of(script.end - SLOT)),
        **_design(sized, sized.chosen),
        **_returns(sized),
        "sites": [{"id": name} | _sizes(sized, sizes) for name, sizes in sites],
        "before": _design(sized, sized.before),
        "point": sized.point,
        "front": [_design(sized, design) for design in sized.front],
        "kpis": _kpis(sized, before, after, slots, year.to_year),
        "replay": sized.replayed and _replay(sized, sized.replayed),
    }
