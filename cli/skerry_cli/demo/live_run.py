"""Plays a script to a live plant on a stepped clock."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from skerry_cli.demo.trading import Traded, collect_trades
from skerry_cli.stack.conductor import Conductor
from skerry_cli.stack.plant import Plant
from skerry_domain.fleet import Fleet
from skerry_domain.slots import SLOT, slot_starts
from skerry_runtime.calls.wire import stored_series
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import QUALITY_FILLED
from skerry_runtime.stubs.twin.v1.twin_pb2 import (
    Device,
    ListDevicesRequest,
    ListDevicesResponse,
    PutNetworkResponse,
)
from skerry_twin.outcome import Outcome, collect
from skerry_twin.script import Script, put_portfolio
from skerry_twin.tso import Tso


@dataclass(frozen=True, eq=False)
class LiveOutcome:
    outcome: Outcome
    readings_sent: int
    readings_stored: int
    modbus_writes: int
    dead_letters: int
    deviations: int
    # The sum of the storages' WSet registers in each quarter-hour. Discharging is positive.
    w_set_kw: list[float]
    traded: Traded | None


class LiveRun:
    def __init__(self, plant: Plant, script: Script) -> None:
        self._plant, self._script = plant, script
        self._operator, self._dso = plant.client("operator"), plant.client("dso")
        self._conductor = Conductor(plant)
        self._tso = script.tso and Tso(script.tso, script.portfolio.community, plant.client("tso"))

    def load(self) -> None:
        put_portfolio(self._operator, self._script.portfolio)
        self._history_sent = self._script.history.submit(self._operator, self._script.portfolio)
        self._conductor.settle()
        if self._script.network is not None:
            self._operator.call(self._script.network, PutNetworkResponse)

    def step(self, now: datetime) -> list[Device]:
        """Begin a quarter-hour, and return the devices as they stand once all is decided."""
        script, conductor = self._script, self._conductor
        if now == script.start:
            script.publish_prices(self._operator, now)
        conductor.advance(now)
        if now > script.start:
            script.publish_prices(self._operator, now)
        conductor.settle()
        if script.send_lights(self._dso, now):
            conductor.settle()
        if self._tso and now < script.end:
            self._tso.play(now, conductor.settle)
        request = ListDevicesRequest(community=script.portfolio.community)
        return [*self._operator.call(request, ListDevicesResponse).devices]

    def play(self, on_step: Callable[[datetime], None]) -> LiveOutcome:
        script, plant, fleet = self._script, self._plant, Fleet(self._script.portfolio)
        energies_kwh, w_set_kw = [], []
        for now in slot_starts(script.start, script.end + SLOT):
            devices = {(device.site, device.asset): device for device in self.step(now)}
            energies_kwh.append([devices[key].energy_kwh for key in fleet.storage_keys])
            w_set_kw.append(sum(devices[key].w_set for key in fleet.storage_keys) / 1000)
            on_step(now)
        outcome = collect(self._operator, script, np.array(energies_kwh, dtype=float))
        history = stored_series(self._operator, fleet, script.history.start, script.start)
        from_boxes = [
            plant.metric(box, "skerry_edge_readings_sent_total") for box in plant.addresses.boxes
        ]
        return LiveOutcome(
            outcome=outcome,
            readings_sent=self._history_sent + round(sum(from_boxes)),
            readings_stored=outcome.readings
            + sum(len(series.import_kwh) for series in history if series.quality != QUALITY_FILLED),
            modbus_writes=sum(device.modbus_writes for device in devices.values()),
            dead_letters=self._conductor.dead_letters(),
            deviations=round(plant.metric("bsp", "skerry_bsp_deviations_total")),
            w_set_kw=w_set_kw[:-1],
            traded=collect_trades(self._operator, script),
        )
