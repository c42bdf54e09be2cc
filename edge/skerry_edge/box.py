"""A box's cycle: measure, command, measure again, report."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from skerry_domain.devices import Devices, Measurement
from skerry_domain.errors import UnavailableError
from skerry_domain.readings import GRID_METER
from skerry_edge.config import BoxConfig
from skerry_edge.control import Controller, Key
from skerry_edge.uplink import Uplink
from skerry_runtime.events import AssetState, Setpoint, Setpoints, SiteState, Telemetry
from skerry_runtime.service import Context

log = logging.getLogger(__name__)


class Box:
    def __init__(self, context: Context, config: BoxConfig, devices: Devices) -> None:
        self._context, self._config, self._devices = context, config, devices
        self._controller = Controller(config, context.settings.cycle)
        self._uplink = Uplink(context, config.community)
        self._received: Setpoints | None = None
        self._applied: dict[str, Setpoint] = {}
        self._commanded: dict[Key, float | None] = {}
        self._faults: dict[Key, str] = {}

    def on_setpoints(self, event: Setpoints) -> None:
        if self._received is not None and event.issued_at < self._received.issued_at:
            return
        self._received, now = event, self._context.clock.now()
        if self._in_force(now) != self._applied:
            faults: dict[Key, str] = {}
            self._control(now, self._measure(faults), faults)

    def cycle(self) -> None:
        now, faults = self._context.clock.now(), dict[Key, str]()
        measured = self._measure(faults)
        self._control(now, measured, faults)
        self._uplink.record(now, measured)
        self._uplink.send(now)

    @contextmanager
    def in_charge(self) -> Iterator[None]:
        """Hands the storages back when the box stops. Limits on PV run out by their timers."""
        try:
            yield
        finally:
            for site in self._config.sites:
                for storage in site.storages:
                    with suppress(UnavailableError):
                        self._devices[site.id, storage.id].command(None)

    def _in_force(self, now: datetime) -> dict[str, Setpoint]:
        received = self._received.setpoints if self._received else ()
        return {one.site: one for one in received if one.valid_from <= now < one.expires_at}

    def _measure(self, faults: dict[Key, str]) -> dict[Key, Measurement]:
        """A device with a fault is left out for the rest of the cycle."""
        measured = {}
        for key, device in self._devices.items():
            if key not in faults:
                try:
                    measured[key] = device.measure()
                except UnavailableError as error:
                    faults[key] = str(error)
        return measured

    def _control(
        self, now: datetime, measured: dict[Key, Measurement], faults: dict[Key, str]
    ) -> None:
        self._applied = self._in_force(now)
        # A new limit on PV, or a device that refuses, changes what the storages must do.
        for _ in range(2):
            is_settled = self._command(now, measured, faults)
            measured = self._measure(faults)
            if is_settled:
                break
        for key in faults.keys() | self._faults.keys():
            if faults.get(key) != self._faults.get(key):
                place = {"site": key[0], "device": key[1], "cause": faults.get(key)}
                log.warning("device fault" if key in faults else "device is back", extra=place)
        self._faults = faults
        self._report(now, measured)

    def _command(
        self, now: datetime, measured: dict[Key, Measurement], faults: dict[Key, str]
    ) -> bool:
        is_settled = True
        for key, power_kw in self._controller.commands(now, self._applied, measured).items():
            if key not in measured:
                continue
            try:
                self._devices[key].command(power_kw)
            except UnavailableError as error:
                faults[key], is_settled = str(error), False
            else:
                if measured[key].energy_kwh is None and power_kw != self._commanded.get(key):
                    is_settled = False
                self._commanded[key] = power_kw
        return is_settled

    def _report(self, now: datetime, measured: dict[Key, Measurement]) -> None:
        faults: dict[str, list[str]] = {}
        for (name, device), cause in self._faults.items():
            faults.setdefault(name, []).append(f"{device}: {cause}")
        states = []
        for site in self._config.sites:
            assets = [
                AssetState(asset.id, seen.power_kw, seen.energy_kwh, self._commanded.get(key))
                if (seen := measured.get(key := (site.id, asset.id)))
                else AssetState(asset.id, None, None, None)
                for asset in site.assets
            ]
            meter, setpoint = measured.get((site.id, GRID_METER)), self._applied.get(site.id)
            states.append(
                SiteState(
                    site.id,
                    meter.power_kw if meter else None,
                    setpoint.reason if setpoint else "fallback",
                    assets,
                    "; ".join(faults[site.id]) if site.id in faults else None,
                )
            )
        self._context.bus.publish(Telemetry(self._config.community, self._config.box, now, states))
