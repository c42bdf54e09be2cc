"""A box with simulated devices, and the platform as that box sees it."""

import socket
import threading
from contextlib import closing, contextmanager
from datetime import timedelta
from itertools import count

from skerry_domain.slots import SLOT
from skerry_edge.access import DirectAccess
from skerry_edge.box import Box
from skerry_edge.config import BoxConfig
from skerry_edge.drivers.connecting import connect
from skerry_runtime.calls.wire import from_series
from skerry_runtime.clock import SteppedClock
from skerry_runtime.events import Band, Setpoint, Setpoints
from skerry_runtime.service import Context
from skerry_runtime.settings import Settings
from skerry_runtime.stores.store import MemoryStore
from skerry_twin.modbus_servers import serving
from skerry_twin.registers import Registers
from skerry_twin.world import World
from support.plants import at, portfolio, steady_script

PV = {"kind": "pv", "peak_kw": 10}


def local_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return {"host": "127.0.0.1", "port": probe.getsockname()[1]}


def addressed(assets, line, first_unit=1, **keys):
    """A site whose meter and assets are units of one line, in that order."""
    units = count(first_unit)
    meter = line | {"unit": next(units)}
    placed = [
        one | {"modbus": line | {"unit": next(units)} | one.get("modbus", {})} for one in assets
    ]
    return {"meter": meter, "assets": placed} | keys


class Bench:
    def __init__(self, *sites, load_kw, pv_kw=0.0, cycle_seconds=900):
        self.community, self.clock = portfolio(*sites), SteppedClock(at(0))
        homes = steady_script(self.community, at(0), at(1), load_kw, pv_kw).homes
        self.devices = World(self.community, homes, self.clock).devices
        self.config = BoxConfig.model_construct(
            community="test", box="x", timezone="UTC", sites=self.community.sites
        )
        self.fault, self.readings, self.calls, self.states = None, [], 0, None
        self.advisers, self.coming, self._sequence = [], [], count(1)
        self.settings = Settings.model_construct(cycle_seconds=cycle_seconds)
        self.boot(MemoryStore())

    def boot(self, store, access=None, clock=None, waiting=None):
        context = Context(self.settings, clock or self.clock, self, store, self, waiting)
        access = access or DirectAccess(self.devices, context.clock)
        self.box = Box(context, self.config, access, self.advisers)

    @contextmanager
    def served(self, base=40000):
        self.registers, by_address = {}, {}
        for key, address, _ in self.config.devices():
            self.registers[key] = Registers(self.devices[key], "/".join(key), address.model, base)
            by_address[address] = self.registers[key]
        with serving(by_address, threading.Lock()):
            yield self

    @contextmanager
    def on_modbus(self, is_live=False):
        """A live box waits for no slow device, and looks for setpoints in `coming`."""
        access = connect(self.config, self.clock, self.settings.cycle, is_live=is_live)
        with self.served(), closing(access):
            self.access = access
            self.boot(MemoryStore(), access, waiting=self if is_live else None)
            yield self

    def publish(self, telemetry):
        self.states = telemetry.sites

    def call(self, request, response):
        self.calls += 1
        if self.fault:
            raise self.fault
        self.readings += [one for series in request.series for one in from_series(series)]
        return response()

    def peek(self, kind):
        events, self.coming = self.coming, []
        return events

    def setpoints(self, band=(0, 0), low=None, high=None, below=None, reason="dso", group=0):
        """The same for each site, for a quarter-hour from now."""
        now = self.clock.now()
        each = [
            Setpoint(
                site.id,
                now,
                now + SLOT,
                reason,
                [Band("battery", *band)],
                low,
                high,
                below,
                [],
                group,
            )
            for site in self.config.sites
        ]
        return Setpoints("test", "x", now, each, next(self._sequence))

    def order(self, *arguments, **keys):
        self.box.on_setpoints(self.setpoints(*arguments, **keys))

    def cycle(self, hours=0, seconds=0):
        self.clock.move_to(at(hours) + timedelta(seconds=seconds))
        self.box.cycle()

    @property
    def state(self):
        return self.states[0]

    @property
    def powers(self):
        return [self.state.draw_kw, *(asset.power_kw for asset in self.state.assets)]

    @property
    def draws(self):
        return [state.draw_kw for state in self.states]
