"""What a study lets the community build, at what price and up to what size."""

from pathlib import Path

import numpy as np

from skerry_cli.planning.sizing.community import Community
from skerry_cli.planning.sizing.study import HydrogenOffer, Offer, Room, SizingStudy
from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError
from skerry_twin.studies.finance import annuity_factor
from skerry_twin.studies.sizing.problem import BATTERY, FUEL_CELL, HYDROGEN, PARTS, PV, Offers

# Where the study sets no limit, sizes are sought up to these multiples of the mean load.
_MOST_PER_MEAN_KW = (12, 48, 12, 24 * 90)
_LIMIT_KEYS = (
    "roof_kw",
    "max_battery_kwh",
    "hydrogen.max_electrolyser_kw",
    "hydrogen.max_tank_kwh",
    "hydrogen.max_fuel_cell_kw",
)


def priced_parts(study: SizingStudy) -> list[tuple[Offer, str]]:
    """In the order of `PARTS`: the offer, and its key for the price."""
    hydrogen = study.hydrogen or HydrogenOffer()
    return [
        (study.pv, "cost_per_kw"),
        (study.battery, "cost_per_kwh"),
        (hydrogen, "electrolyser_cost_per_kw"),
        (hydrogen, "tank_cost_per_kwh"),
        (hydrogen, "fuel_cell_cost_per_kw"),
    ]


def _given_limits(study: SizingStudy, community: Community) -> Floats:
    """[the portfolio's sites, parts], NaN where there is none. Hydrogen's are in the first row."""
    sites = community.script.portfolio.sites
    limits = np.zeros((len(sites), len(PARTS)))
    for row, site in enumerate(sites):
        own = study.sites.get(site.id, Room())
        for part in (PV, BATTERY):
            given = (getattr(room, _LIMIT_KEYS[part]) for room in (own, study))
            limits[row, part] = next((one for one in given if one is not None), np.nan)
    if gas := study.hydrogen:
        most = gas.max_electrolyser_kw, gas.max_tank_kwh, gas.max_fuel_cell_kw
        limits[0, HYDROGEN] = np.array(most, dtype=float)
    return limits


def _most(study: SizingStudy, community: Community) -> Floats:
    assumed = np.outer(community.mean_load_kw, [*_MOST_PER_MEAN_KW, 0])
    assumed[0, HYDROGEN] = assumed[:, HYDROGEN].sum(axis=0)
    assumed[0, FUEL_CELL] = np.abs(community.year.load_kw).max()
    given = _given_limits(study, community)
    most = np.where(np.isnan(given), assumed.round(1), given)
    return most.sum(axis=0, keepdims=True) if study.metering == "shared" else most


def _default_prices(study: SizingStudy, most: Floats, currency: str, path: Path) -> list[str]:
    sections = ("pv", "battery", "hydrogen", "hydrogen", "hydrogen")
    defaults = {
        f"{section}.{key}": getattr(offer, key)
        for section, (offer, key), is_offered in zip(
            sections, priced_parts(study), most.max(axis=0) > 0, strict=True
        )
        if is_offered and key not in offer.model_fields_set
    }
    if defaults and currency != "EUR":
        raise BadInputError(
            f"{path}: the tariff is in {currency} and the default prices in EUR; "
            f"give {', '.join(defaults)} in a study's file"
        )
    listed = ", ".join(f"{key} {price:,.0f}" for key, price in defaults.items())
    return [f"These prices are assumed, in EUR: {listed}."] if defaults else []


def offers_of(study: SizingStudy, community: Community, path: Path) -> tuple[Offers, list[str]]:
    known = {site.id for site in community.script.portfolio.sites}
    if unknown := [name for name in study.sites if name not in known]:
        listed = ", ".join(map(repr, sorted(known)[:8]))
        raise BadInputError(f"{path}: sites: there is no site {unknown[0]!r}; there are {listed}")
    if study.hydrogen and len(community.names) > 1:
        raise BadInputError(
            f"{path}: hydrogen is one plant for the whole community; set metering to shared"
        )
    parts, most = priced_parts(study), _most(study, community)
    price = np.array([getattr(offer, key) for offer, key in parts], dtype=float)
    yearly_share = [
        1 / annuity_factor(study.discount_rate, offer.life_years) + offer.upkeep_share
        for offer, _ in parts
    ]
    battery, hydrogen = study.battery, study.hydrogen or HydrogenOffer()
    offers = Offers(
        price=price,
        cost_per_year=price * yearly_share,
        most=most,
        budget=np.inf if study.budget is None else study.budget,
        battery_kw_per_kwh=battery.kw_per_kwh,
        charge_efficiency=battery.charge_efficiency,
        discharge_efficiency=battery.discharge_efficiency,
        wear_per_mwh=battery.wear_per_mwh,
        electrolyser_efficiency=hydrogen.electrolyser_efficiency,
        fuel_cell_efficiency=hydrogen.fuel_cell_efficiency,
    )
    return offers, _default_prices(study, most, community.currency, path)


def binding_limits(
    study: SizingStudy, community: Community, offers: Offers, sizes: Floats
) -> list[str]:
    """What holds the plan back, in words."""
    notes = []
    if offers.investment(sizes) >= 0.999 * offers.budget:
        notes.append("The budget is used up.")
    is_reached = (sizes >= 0.995 * offers.most) & (offers.most > 0)
    is_assumed = np.isnan(_given_limits(study, community))
    if study.metering == "shared":
        is_assumed = is_assumed.max(axis=0, keepdims=True)
    for key, reached, assumed in zip(_LIMIT_KEYS, is_reached.T, is_assumed.T, strict=True):
        where = f" at {reached.sum()} of {len(sizes)} sites" if len(sizes) > 1 else ""
        if (reached & assumed).any():
            notes.append(f"The plan reaches the assumed {key}{where}; give your own.")
        elif reached.any():
            notes.append(f"The plan reaches {key}{where}.")
    return notes
