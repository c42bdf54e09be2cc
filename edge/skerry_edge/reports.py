"""A box's telemetry."""

from collections.abc import Container, Mapping

from skerry_domain.readings import GRID_METER
from skerry_edge.access import Survey
from skerry_edge.config import BoxConfig
from skerry_runtime.events import AssetState, Setpoint, SiteState, Telemetry

_OPEN = None, None


def _reason(setpoint: Setpoint | None, is_brokered: bool) -> str:
    """The eBroker takes the plan's place, and every request outranks it."""
    reason = setpoint.reason if setpoint else "fallback"
    return "broker" if is_brokered and reason in ("schedule", "stored_plan", "fallback") else reason


def telemetry(
    config: BoxConfig, survey: Survey, applied: Mapping[str, Setpoint], brokered: Container[str]
) -> Telemetry:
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
        meter = measured.get((site.id, GRID_METER))
        states.append(
            SiteState(
                site.id,
                meter.power_kw if meter else None,
                _reason(applied.get(site.id), site.id in brokered),
                assets,
                "; ".join(sorted(faults[site.id])) if site.id in faults else None,
            )
        )
    return Telemetry(config.community, config.box, survey.at, states)
