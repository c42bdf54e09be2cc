"""A box's cycle: measure, command, measure again, report.

New setpoints do not wait for it. They are commanded from the last measurements, also in the middle
of a cycle, and checked by the measurements that follow.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from math import inf

from skerry_domain.devices import Devices, Key, Measurement
from skerry_domain.errors import UnavailableError
from skerry_domain.readings import GRID_METER
from skerry_edge.advice import Adviser
from skerry_edge.config import BoxConfig
from skerry_edge.control import Controller
from skerry_edge.uplink import Uplink
from skerry_runtime.events import AssetState, Setpoint, Setpoints, SiteState, Telemetry
from skerry_runtime.service import Context

log = logging.getLogger(__name__)

Order = tuple[Key, float | None]

# Older measurements are taken anew first. This also ends a run of interruptions.
_MEASUREMENTS_LAST = timedelta(seconds=30)


class Box:
    def __init__(
        self,
        context: Context,
        config: BoxConfig,
        devices: Devices,
        advisers: Sequence[Adviser] = (),
    ) -> None:
        self._advisers = advisers
        self._context, self._config, self._devices = context, config, devices
        self._controller = Controller(config, context.settings.cycle)
        self._uplink = Uplink(context, config.community, self._while_sending)
        self._received: Setpoints | None = None
        self._applied: dict[str, Setpoint] = {}
        self._commanded: dict[Key, float | None] = {}
        self._faults: dict[Key, str] = {}
        # The last whole round of measurements, its start, and the commands that held meanwhile.
        self._measured: dict[Key, Measurement] = {}
        self._measured_at: datetime | None = None
        self._measured_under: dict[Key, float | None] = {}
        self._was_interrupted = False

    def on_setpoints(self, event: Setpoints) -> None:
        self._receive(event)
        now, faults = self._context.clock.now(), dict[Key, str]()
        if self._in_force(now) == self._applied and not self._was_interrupted:
            return
        if not self._is_measured(now):
            self._measure(faults)
            self._control(faults, self._orders())
        elif (changes := self._changes()) or self._faults or self._was_interrupted:
            self._control(faults, changes, rounds=3)
        else:
            self._report()

    def cycle(self) -> None:
        now, faults = self._context.clock.now(), dict[Key, str]()
        self._measure(faults)
        measured = self._measured
        for adviser in self._advisers:
            adviser.observe(now, measured)
        self._control(faults, self._orders())
        self._uplink.record(now, measured)
        self._uplink.send(now)

    def reconsider(self) -> None:
        """Command at once what an adviser has decided since the last cycle."""
        faults: dict[Key, str] = {}
        if not self._is_measured(self._context.clock.now()):
            self._measure(faults)
        if changes := self._changes():
            self._control(faults, changes, rounds=3)

    @contextmanager
    def in_charge(self) -> Iterator[None]:
        """Hands the assets back when the box stops. Limits on PV run out by their timers."""
        try:
            yield
        finally:
            for site in self._config.sites:
                for asset in (*site.storages, *site.modelled):
                    with suppress(UnavailableError):
                        self._devices[site.id, asset.id].command(None)

    def _in_force(self, now: datetime) -> dict[str, Setpoint]:
        received = self._received.setpoints if self._received else ()
        return {one.site: one for one in received if one.valid_from <= now < one.expires_at}

    def _receive(self, event: Setpoints) -> None:
        if self._received is None or event.issued_at >= self._received.issued_at:
            self._received = event

    def _is_measured(self, now: datetime) -> bool:
        return self._measured_at is not None and now - self._measured_at <= _MEASUREMENTS_LAST

    def _has_news(self) -> bool:
        """True if other setpoints have come during this job, and can be commanded at once."""
        if self._context.waiting is None or not (events := self._context.waiting.peek(Setpoints)):
            return False
        for event in events:
            self._receive(event)
        now = self._context.clock.now()
        return self._is_measured(now) and self._in_force(now) != self._applied

    def _attend(self, faults: dict[Key, str]) -> None:
        """Command what has come. It is checked and reported when its event has its turn."""
        if self._has_news():
            self._command(faults, self._changes())
            self._was_interrupted = True

    def _while_sending(self) -> None:
        if not self._is_measured(self._context.clock.now()):
            self._measure({})
        self._attend({})

    def _measure(self, faults: dict[Key, str]) -> None:
        """A device with a fault is left out for the rest of the cycle."""
        started, measured, under, site = self._context.clock.now(), {}, {}, None
        self._was_interrupted = False
        for key, device in self._devices.items():
            # Only between sites: a meter and its storages must be seen under the same commands.
            if key[0] != site:
                self._attend(faults)
            site = key[0]
            if key not in faults:
                try:
                    measured[key], under[key] = device.measure(), self._commanded.get(key)
                except UnavailableError as error:
                    faults[key] = str(error)
        self._measured, self._measured_at, self._measured_under = measured, started, under

    def _control(self, faults: dict[Key, str], first: list[Order], rounds: int = 2) -> None:
        # A new limit on PV, or a device that refuses, comes or goes, changes what the storages
        # must do.
        for turn in range(rounds):
            known = self._measured.keys()
            is_settled = self._command(faults, self._orders() if turn else first)
            self._measure(faults)
            if is_settled and known == self._measured.keys():
                break
        for key in faults.keys() | self._faults.keys():
            if faults.get(key) != self._faults.get(key):
                place = {"site": key[0], "device": key[1], "cause": faults.get(key)}
                log.warning("device fault" if key in faults else "device is back", extra=place)
        self._faults = faults
        self._report()

    def _orders(self) -> list[Order]:
        """The commands for the setpoints in force, with the largest change last."""
        now = self._context.clock.now()
        self._applied = self._in_force(now)
        advised = {key: band for one in self._advisers for key, band in one.bands(now).items()}
        commands = self._controller.commands(now, self._applied, self._measured, advised)
        return sorted(commands.items(), key=self._change_kw)

    def _changes(self) -> list[Order]:
        """The others can wait for the next cycle, which also keeps their revert timers going."""
        return [order for order in self._orders() if self._change_kw(order)]

    def _change_kw(self, order: Order) -> float:
        old, new = self._commanded.get(order[0]), order[1]
        if old is None or new is None:
            return 0 if old is new else inf
        return abs(new - old)

    def _command(self, faults: dict[Key, str], orders: list[Order]) -> bool:
        is_settled = True
        while orders := (self._orders() if self._has_news() else orders):
            key, power_kw = orders.pop()
            if key not in self._measured or key in faults:
                continue
            try:
                self._devices[key].command(power_kw)
            except UnavailableError as error:
                faults[key], is_settled = str(error), False
            else:
                if self._measured[key].energy_kwh is None and power_kw != self._commanded.get(key):
                    is_settled = False
                self._commanded[key] = power_kw
        return is_settled

    def _report(self) -> None:
        measured, moment = self._measured, self._measured_at
        assert moment is not None
        faults: dict[str, list[str]] = {}
        for (name, device), cause in self._faults.items():
            faults.setdefault(name, []).append(f"{device}: {cause}")
        states = []
        for site in self._config.sites:
            assets = [
                AssetState(asset.id, seen.power_kw, seen.energy_kwh, self._measured_under[key])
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
        self._context.bus.publish(
            Telemetry(self._config.community, self._config.box, moment, states)
        )
