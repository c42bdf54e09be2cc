"""What a box does while devices, or ingest, keep it waiting. The devices are on real Modbus."""

import select
import socket
import threading
import time
from contextlib import closing, contextmanager

import pytest

from skerry_domain.errors import UnavailableError
from skerry_edge.drivers.connecting import connect
from skerry_runtime.stores.store import MemoryStore
from support.boxes import Bench, addressed, local_port
from support.commands import eventually
from support.plants import at, battery

SLOW = 1.5


def street(shared):
    line = local_port()
    sites = [addressed([battery()], line if shared else local_port(), 1 + 2 * n) for n in range(3)]
    return Bench(*sites, load_kw=2, cycle_seconds=10)


def commands(bench):
    return [bench.devices[site, "battery"].commanded_kw for site in "abc"]


def seconds_for(job):
    started = time.monotonic()
    job()
    return time.monotonic() - started


def settle(bench, wanted):
    """A busy machine may make any device seem slow for a cycle."""
    eventually(lambda: bench.cycle() or bench.draws == wanted)


@pytest.mark.parametrize("shared", [False, True], ids=["own connections", "one gateway"])
def test_a_slow_device_holds_up_no_other_site(shared):
    with street(shared).on_modbus(is_live=True) as bench:
        settle(bench, [0, 0, 0])
        bench.registers["a", "battery"].delay_seconds = SLOW
        # On a shared connection, it must first be found out.
        bench.cycle()
        time.sleep(SLOW * shared)
        assert seconds_for(lambda: bench.order(high=-1)) < SLOW
        assert commands(bench)[1:] == [-3, -3]
        assert seconds_for(bench.cycle) < SLOW
        assert bench.draws[1:] == [-1, -1]
        bench.registers["a", "battery"].delay_seconds = 0.3
        # It is still served, at its own pace.
        settle(bench, [-1, -1, -1])
        bench.registers["a", "battery"].delay_seconds = 0


@contextmanager
def one_connection_only(line, others):
    """A relay to `line`, as a gateway that serves its first caller alone."""

    def relay():
        with (
            door.accept()[0] as near,
            socket.create_connection((line["host"], line["port"])) as far,
        ):
            if others == "refused":
                door.close()
            while data := (ready := select.select([near, far], [], [])[0][0]).recv(4096):
                (far if ready is near else near).sendall(data)

    with socket.create_server(("127.0.0.1", 0)) as door:
        threading.Thread(target=relay, daemon=True).start()
        yield line | {"port": door.getsockname()[1], "timeout_seconds": 1}


@pytest.mark.parametrize("others", ["refused", "ignored"])
def test_a_slow_device_is_still_served_by_a_host_with_one_connection(others, monkeypatch):
    monkeypatch.setattr("skerry_edge.drivers.modbus._PAUSE_SECONDS", 0)
    bench = Bench(addressed([battery()], line := local_port()), load_kw=2, cycle_seconds=10)
    with bench.served(), one_connection_only(line, others) as door:
        config = Bench(addressed([battery()], door), load_kw=2).config
        with closing(connect(config, bench.clock, bench.settings.cycle, is_live=True)) as access:
            bench.boot(MemoryStore(), access, waiting=bench)
            settle(bench, [0])
            bench.registers["a", "grid"].delay_seconds = 0.3
            bench.order(high=-1)
            settle(bench, [-1])
            bench.cycle()
            assert (bench.draws, bench.state.fault) == ([-1], None)


def test_a_silent_device_is_not_waited_for_again_and_is_taken_back(monkeypatch):
    monkeypatch.setattr("skerry_edge.drivers.modbus._PAUSE_SECONDS", 0)
    own = battery(id="second", modbus=local_port() | {"timeout_seconds": 1})
    bench = Bench(addressed([battery(), own], local_port()), load_kw=2, cycle_seconds=10)
    with bench.on_modbus(is_live=True):
        bench.cycle()
        bench.registers["a", "second"].delay_seconds = 60
        bench.cycle()
        assert seconds_for(bench.cycle) < 1
        assert (bench.powers, bench.state.fault) == ([0, -2, None], "second: no answer")
        bench.registers["a", "second"].delay_seconds = 0
        eventually(lambda: bench.cycle() or bench.state.fault is None)


def test_setpoints_interrupt_a_cycle_and_the_report_stays_true():
    with street(shared=True).on_modbus(is_live=True) as bench:
        settle(bench, [0, 0, 0])
        for registers in bench.registers.values():
            registers.delay_seconds = 0.01
        bench.coming = [light := bench.setpoints(high=-1)]
        bench.cycle()
        assert commands(bench) == [-3] * 3
        for state in bench.states:
            assert state.assets[0].power_kw == state.assets[0].commanded_kw == state.draw_kw - 2
        bench.box.on_setpoints(light)
        assert [state.reason for state in bench.states] == ["dso"] * 3


def test_neither_a_light_nor_the_next_cycle_waits_for_ingest(monkeypatch):
    monkeypatch.setattr("skerry_edge.uplink._PATIENCE_SECONDS", 0.5)
    with street(shared=True).on_modbus(is_live=True) as bench:
        settle(bench, [0, 0, 0])
        answer = threading.Event()

        def hang(request, response):
            bench.coming = [bench.setpoints(high=-1)]
            answer.wait(30)
            raise UnavailableError("away")

        bench.call = hang
        bench.cycle(0.25)
        eventually(lambda: commands(bench) == [-3] * 3)
        assert seconds_for(bench.cycle) < 5
        del bench.call
        answer.set()
        eventually(lambda: bench.cycle() or bench.readings)
        assert {one.start for one in bench.readings} == {at(0)}


def test_a_box_that_stops_hands_its_storages_back():
    bench = street(shared=False)
    with bench.on_modbus():
        bench.order(high=-1)
        assert commands(bench) == [-3] * 3
    assert commands(bench) == [None] * 3
