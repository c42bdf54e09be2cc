"""A box's telemetry."""

from collections.abc import Mapping

from skerry_domain.readings import GRID_METER
from skerry_edge.access import Survey
from skerry_edge.config import BoxConfig
from skerry_runtime.events import AssetState, Setpoint, SiteState, Telemetry

_OPEN = None, None


def telemetry(config: BoxConfig, survey: Survey, applied: Mapping[str, Setpoint]) -> Telemetry:
    measured, under = survey.measured, survey.under
    faults: dict[str, list[str]] = {}
    for (name, device), cause in survey.faults.items():
        faults.setdefault(name, []).append(f"{device}: {cause}")
    states = []
    for site in config.sites:
        assets = [
            AssetState(
                asset.id, seen.power_kw, seen.energy_kwh, under.get(key), *(seen.range_kw or _OPEN)
            )
            if (seen := measured.get(key := (site.id, asset.id)))
            else AssetState(asset.id, None, None, None)
            for asset in site.assets
        ]
        meter, setpoint = measured.get((site.id, GRID_METER)), applied.get(site.id)
        states.append(
            SiteState(
                site.id,
                meter.power_kw if meter else None,
                setpoint.reason if setpoint else "fallback",
                assets,
                "; ".join(sorted(faults[site.id])) if site.id in faults else None,
            )
        )
    return Telemetry(config.community, config.box, survey.at, states)
