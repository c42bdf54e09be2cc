"""The community that stands in when a run is given no portfolio."""

from collections.abc import Mapping
from datetime import UTC, time

import numpy as np

from skerry_cli.readers.homes import Homes
from skerry_cli.scenarios.model import Scenario
from skerry_domain.assets import Battery, Pv
from skerry_domain.modelled.registry import Asset
from skerry_domain.portfolio import Member, Portfolio
from skerry_domain.sites import Section, Site
from skerry_domain.slots import DAY, HOUR, SLOT, SLOT_HOURS, floor_time
from skerry_domain.tariff import Period, Tariff, TimeOfUse

SECTION = "feeder"
SYNTHETIC_ZONE = "Europe/Vienna"
TIME_OF_USE = TimeOfUse(
    kind="time_of_use",
    currency="EUR",
    buy_price_per_mwh=250,
    sell_price_per_mwh=60,
    periods=(
        Period(start=time(15), end=time(21), buy_price_per_mwh=450),
        Period(start=time(22), end=time(7), buy_price_per_mwh=150),
    ),
)

_SYNTHETIC_PEAKS_KW = (5.0, 3.5, 6.5, 0.0, 4.0, 8.0)
# Further than this from noon, the stamps' zone cannot be the one that the homes live in.
_FARTHEST_NOON_HOURS = 2.5


def synthetic_peaks_kw(homes: int) -> dict[str, float]:
    return {
        f"home-{number + 1:02}": _SYNTHETIC_PEAKS_KW[number % len(_SYNTHETIC_PEAKS_KW)]
        for number in range(homes)
    }


def recorded_peaks_kw(homes: Homes) -> dict[str, float]:
    peaks_kw = np.ceil(np.nan_to_num(homes.pv_kwh).max(axis=1) / SLOT_HOURS * 10) / 10
    return dict(zip(homes.sites, peaks_kw.tolist(), strict=True))


def community(
    name: str, scenario: Scenario, timezone: str, tariff: Tariff, peaks_kw: Mapping[str, float]
) -> Portfolio:
    """Each home is a member with the scenario's battery."""
    battery = Battery.model_validate(scenario.battery.model_dump())
    sites = []
    for index, (site, peak_kw) in enumerate(peaks_kw.items()):
        pv: list[Asset] = [Pv(kind="pv", peak_kw=peak_kw)] if peak_kw > 0 else []
        box = f"box-{index * scenario.boxes // len(peaks_kw) + 1}"
        sites.append(Site(id=site, member=site, section=SECTION, box=box, assets=(*pv, battery)))
    return Portfolio(
        community=name,
        timezone=timezone,
        tariff=tariff,
        planning=scenario.planning,
        p2p=scenario.p2p,
        kpis=scenario.kpis,
        members=tuple(Member(id=site) for site in peaks_kw),
        sections=(Section(id=SECTION),),
        sites=tuple(sites),
    )


def zone_of(homes: Homes) -> tuple[str, str | None]:
    """The zone for days and tariffs, with a remark if it is not the file's own."""
    zone = homes.timezone or UTC
    offset_hours = (homes.start.astimezone(zone).utcoffset() or 0 * HOUR) / HOUR
    own = getattr(zone, "key", None) or _offset_name(offset_hours)
    first_hour = (homes.start - floor_time(homes.start, DAY)) / HOUR
    pv_kwh = np.nansum(homes.pv_kwh, axis=0)
    if offset_hours or not (pv_kwh > 0).any():
        return own, None
    hours = first_hour + (np.arange(len(pv_kwh)) + 0.5) * (SLOT / HOUR)
    noon_hour = np.angle(pv_kwh @ np.exp(2j * np.pi * hours / 24)) * 24 / (2 * np.pi) % 24
    if abs(by_sun := 12 - noon_hour) <= _FARTHEST_NOON_HOURS:
        return own, None
    # Files tend to begin at local midnight, which gives the offset exactly.
    by_midnight = (12 - first_hour) % 24 - 12
    name = _offset_name(by_midnight if abs(by_midnight - by_sun) <= 1.5 else round(by_sun))
    return name, (
        f"The stamps are in UTC but PV peaks near {round(noon_hour) % 24:02}:00, "
        f"so days and tariff hours are taken in {name}. --timezone sets another zone."
    )


def _offset_name(hours: float) -> str:
    whole, minutes = divmod(round(abs(hours) * 60), 60)
    return f"UTC{'-' if hours < 0 else '+'}{whole:02}:{minutes:02}" if hours else "UTC"
