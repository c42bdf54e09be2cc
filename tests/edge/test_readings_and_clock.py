"""Readings through outages, power cuts, a failing disk and a wrong clock."""

import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

from skerry_domain.errors import BadInputError, NotFoundError, UnavailableError
from skerry_domain.slots import DAY, HOUR, SLOT
from skerry_edge.platform_clock import Machine, PlatformClock
from skerry_runtime.stores.file_store import FileStore
from skerry_runtime.stores.store import MemoryStore
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import GetTimeResponse
from support.boxes import Bench, addressed, local_port
from support.plants import at, battery

AWAY = UnavailableError("away")


def booked(bench):
    return [((one.start - at(0)) / HOUR, one.import_kwh, one.quality) for one in bench.readings]


@pytest.mark.parametrize("fault", [AWAY, NotFoundError("no such site")], ids=["away", "refusing"])
def test_readings_outlast_an_outage_and_a_restart(fault, tmp_path):
    bench = Bench([], load_kw=2)
    bench.fault = fault
    for slots in ([0, 0.25, 0.5], [0.75, 1]):
        with closing(FileStore(tmp_path / "box.sqlite")) as store:
            bench.boot(store)
            for hours in slots:
                bench.cycle(hours)
        bench.fault = None
    assert booked(bench) == [(hours, 0.5, "measured") for hours in (0, 0.25, 0.5, 0.75)]


def test_eight_days_with_a_power_cut_in_each_are_sent_in_one_cycle(tmp_path):
    bench, files = Bench([], load_kw=2), ["box", "box-wal"]
    bench.fault, folder = AWAY, tmp_path
    for day in range(8):
        with closing(FileStore(folder / "box")) as store:
            bench.boot(store)
            for slot in range(93):
                bench.cycle(24 * day + slot / 4)
            # The files as a cut leaves them: never closed, with half a write at the log's end.
            (after := tmp_path / str(day)).mkdir()
            for name, torn in zip(files, (b"", b"\x55" * 2000), strict=True):
                (after / name).write_bytes((folder / name).read_bytes() + torn)
        folder = after
    bench.fault, bench.calls = None, 0
    with closing(FileStore(folder / "box")) as store:
        bench.boot(store)
        bench.cycle(24 * 8)
    expected = [(n / 4, 0.5, "measured" if n % 96 < 92 else "estimated") for n in range(8 * 96)]
    assert (booked(bench), bench.calls) == (expected, 1)


def test_a_battery_without_counters_gets_estimates_but_none_for_a_gap():
    # Model 103 counts no energy that is drawn.
    bench = Bench(
        addressed([battery(modbus={"model": 124})], local_port()), load_kw=2, cycle_seconds=180
    )
    with bench.on_modbus():
        for minutes in (*range(0, 19, 3), *range(33, 61, 3)):
            bench.cycle(minutes / 60)
    assert [(one.start, *one[3:]) for one in bench.readings if one.meter == "battery"] == [
        (at(hours), 0, 0.5, "estimated") for hours in (0, 0.75)
    ]


def test_one_bad_batch_holds_no_other_back():
    bench = Bench([], load_kw=2)
    bench.fault, call = AWAY, bench.call
    for slot in range(5):
        bench.cycle(slot / 4)

    def choosy(request, response):
        first = request.series[0]
        if (
            first.start.ToSeconds()
            <= at(0.25).timestamp()
            < first.start.ToSeconds() + 900 * len(first.import_kwh)
        ):
            raise BadInputError("not this one")
        return call(request, response)

    bench.fault, bench.call = None, choosy
    bench.cycle(1.25)
    assert [start for start, _, _ in booked(bench)] == [0, 0.5, 0.75, 1]


def test_a_full_disk_stops_neither_control_nor_readings(monkeypatch):
    bench, store = Bench([battery(capacity_kwh=100, max_discharge_kw=1)], load_kw=3), MemoryStore()
    bench.boot(store)

    def refuse(key, document):
        raise UnavailableError("database or disk is full")

    monkeypatch.setattr(store, "put", refuse)
    bench.order(high=2)
    for slot in range(3):
        bench.cycle(slot / 4)
    assert bench.powers == [2, -1]
    assert [one.import_kwh for one in bench.readings if one.meter == "grid"] == [0.5, 0.5]


def test_a_damaged_file_is_set_aside(tmp_path):
    (path := tmp_path / "box").write_bytes(b"no database" * 1000)
    with closing(FileStore(path)), closing(sqlite3.connect(path)) as opened:
        assert opened.execute("SELECT count(*) FROM documents").fetchone() == (0,)
    [aside] = tmp_path.glob("box.damaged-*")
    assert aside.read_bytes() == b"no database" * 1000


class Pi:
    """A machine whose own clock is off by `error`. The bench's clock is the true time."""

    def __init__(self, bench, store, error, boot="first"):
        self._bench, self.error, booted_at = bench, error, bench.clock.now() - timedelta(seconds=20)
        machine = Machine(
            boot, lambda: bench.clock.now() - booted_at, lambda: bench.clock.now() + self.error
        )
        self.clock = PlatformClock(store, self, "test", machine)
        bench.boot(store, clock=self.clock)

    def call(self, request, response):
        if self._bench.fault:
            raise self._bench.fault
        return GetTimeResponse(now=self._bench.clock.now())


ERRORS = pytest.mark.parametrize(
    "error",
    [-20_000 * DAY, -2 * HOUR, 3 * HOUR, 4000 * DAY],
    ids=["1970", "behind", "ahead", "2036"],
)


@ERRORS
def test_setpoints_are_judged_by_the_platforms_time(error):
    bench = Bench([battery()], load_kw=2)
    pi = Pi(bench, MemoryStore(), error)
    stale = bench.setpoints(band=(3, 3))
    bench.clock.move_to(at(1))
    assert pi.clock.ask()
    bench.box.on_setpoints(stale)
    assert bench.states is None
    bench.order(high=-1)
    pi.error = -error
    bench.cycle(1.2)
    assert (bench.state.draw_kw, bench.state.reason) == (-1, "dso")
    bench.cycle(1.25)
    assert bench.state.reason == "fallback"


def test_without_ingest_signed_setpoints_bring_a_slow_clock_forward():
    bench = Bench([battery()], load_kw=2)
    Pi(bench, MemoryStore(), -20_000 * DAY)
    bench.order(high=-1)
    assert bench.powers == [-1, -3]


def test_a_clock_that_may_be_ahead_controls_but_reports_nothing():
    bench = Bench([battery()], load_kw=2)
    Pi(bench, MemoryStore(), DAY)
    bench.order(high=-1)
    bench.cycle()
    assert (bench.states, bench.devices["a", "battery"].commanded_kw) == (None, -2)


@ERRORS
def test_readings_taken_under_a_wrong_clock_land_in_their_true_quarter_hours(error):
    bench = Bench([], load_kw=2)
    bench.fault, pi = AWAY, Pi(bench, MemoryStore(), error)
    for slot in range(4):
        # It is set right halfway, which the box cannot know.
        pi.error = error * (slot < 2)
        bench.cycle(slot / 4)
    bench.fault = None
    assert pi.clock.ask()
    bench.cycle(1)
    assert booked(bench) == [(slot / 4, 0.5, "measured") for slot in range(4)]


def test_after_power_cuts_without_a_clock_no_energy_is_lost_or_booked_twice():
    bench, store = Bench([], load_kw=2), MemoryStore()
    pi = Pi(bench, store, timedelta(0))
    pi.clock.ask()
    bench.cycle(0)
    bench.cycle(0.25)
    pi.clock.save()
    bench.fault = AWAY
    for boot, hours in (("second", 2), ("third", 4)):
        bench.clock.move_to(at(hours))
        pi = Pi(bench, store, -20_000 * DAY, boot)
        # It takes up the time where it last knew it.
        assert pi.clock.now() == at(0) + SLOT
        for slot in range(3):
            bench.cycle(hours + slot / 4)
    bench.fault = None
    pi.clock.ask()
    bench.cycle(4.75)
    starts, energies, qualities = zip(*booked(bench), strict=True)
    assert (starts, sum(energies)) == (tuple(n / 4 for n in range(19)), pytest.approx(9.5))
    assert qualities == ("measured", *["estimated"] * 15, *["measured"] * 3)
