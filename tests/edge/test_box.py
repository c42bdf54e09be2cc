from contextlib import closing
from types import SimpleNamespace

import pytest

from skerry_domain.errors import NotFoundError, UnavailableError
from skerry_domain.slots import SLOT
from skerry_edge.box import Box
from skerry_edge.config import BoxConfig
from skerry_runtime.clock import SteppedClock
from skerry_runtime.events import Band, Setpoint, Setpoints
from skerry_runtime.file_store import FileStore
from skerry_runtime.service import Context
from skerry_runtime.settings import Settings
from skerry_runtime.store import MemoryStore
from skerry_runtime.wire import from_series
from skerry_twin.world import World
from support.plants import at, battery, portfolio, steady_script

PV = {"kind": "pv", "peak_kw": 10}


class Bench:
    """One site, and the platform as its box sees it."""

    def __init__(self, site, load_kw, pv_kw=0.0):
        self._community, self.clock = portfolio(site), SteppedClock(at(0))
        homes = steady_script(self._community, at(0), at(1), load_kw, pv_kw).homes
        self.devices = World(self._community, homes, self.clock).devices
        self.fault, self.readings, self.state = None, [], None
        self.advisers = []
        self.boot(MemoryStore())

    def boot(self, store):
        context = Context(Settings(cycle_seconds=900), self.clock, self, store, self)
        sites = self._community.sites
        config = BoxConfig.model_construct(community="test", box="x", timezone="UTC", sites=sites)
        self.box = Box(context, config, self.devices, self.advisers)

    def publish(self, telemetry):
        self.state = telemetry.sites[0]

    def call(self, request, response):
        if self.fault:
            raise self.fault
        self.readings += [one for series in request.series for one in from_series(series)]
        return response()

    def order(self, band=(0, 0), low=None, high=None, below=None, issued=0):
        setpoint = Setpoint(
            "a", at(0), at(0) + SLOT, "dso", [Band("battery", *band)], low, high, below
        )
        self.box.on_setpoints(Setpoints("test", "x", at(issued), [setpoint]))

    def cycle(self, hours):
        self.clock.move_to(at(hours))
        self.box.cycle()

    @property
    def powers(self):
        return [self.state.draw_kw, *(asset.power_kw for asset in self.state.assets)]


def test_a_setpoint_expires_into_self_consumption():
    bench = Bench([battery()], load_kw=2)
    bench.order(band=(3, 3))
    assert (bench.powers, bench.state.reason) == ([5, 3], "dso")
    bench.cycle(0.25)
    assert (bench.powers, bench.state.reason) == ([0, -2], "fallback")


def test_an_older_setpoint_is_ignored():
    bench = Bench([battery()], load_kw=2)
    bench.order(band=(1, 1))
    bench.order(band=(3, 3), issued=-1)
    assert bench.powers == [3, 1]


def test_the_envelope_outranks_the_band_and_the_device_outranks_both():
    bench = Bench([battery(min_kwh=4)], load_kw=2)
    bench.order(high=-1)
    assert bench.powers == [-1, -3]
    bench.order(high=-20)
    # 1 kWh above the floor lasts the quarter-hour at 4 kW.
    assert bench.powers == [-2, -4]


def test_an_adviser_outranks_the_band_but_not_the_envelope():
    bench = Bench([battery()], load_kw=2)
    bench.order(band=(0, 0), high=5)
    bench.advisers.append(SimpleNamespace(bands=lambda now: {("a", "battery"): (4, 4)}))
    bench.box.reconsider()
    assert bench.powers == [5, 3]


def test_an_export_limit_fills_the_battery_before_it_curtails():
    bench = Bench({"max_export_kw": 1, "assets": [PV, battery()]}, load_kw=1, pv_kw=9)
    bench.order()
    assert bench.powers == pytest.approx([-1, -7, 5])


def test_curtailed_pv_comes_back_when_the_battery_may_charge():
    bench = Bench([PV, battery()], load_kw=1, pv_kw=4)
    bench.order(below=0)
    assert bench.powers == pytest.approx([0, -1, 0])
    bench.order(band=(0, 5), below=0)
    assert bench.powers == pytest.approx([0, -4, 3])


def test_without_its_meter_a_site_rests_and_keeps_its_export_limit():
    bench = Bench({"max_export_kw": 3, "assets": [PV, battery()]}, load_kw=1, pv_kw=9)
    bench.cycle(0)
    bench.devices["a", "grid"].is_online = False
    bench.cycle(0.25)
    assert bench.powers == [None, -3, 0]
    assert bench.state.fault == "grid: no answer"


@pytest.mark.parametrize("fault", [UnavailableError("away"), NotFoundError("no such site")])
def test_readings_outlast_an_outage_and_a_restart(fault, tmp_path):
    bench = Bench([], load_kw=2)
    bench.fault = fault
    for slots in ([0, 0.25, 0.5], [0.75, 1]):
        with closing(FileStore(tmp_path / "box.sqlite")) as store:
            bench.boot(store)
            for hours in slots:
                bench.cycle(hours)
        bench.fault = None
    assert [(one.start, one.import_kwh) for one in bench.readings] == [
        (at(hours), 0.5) for hours in (0, 0.25, 0.5, 0.75)
    ]
