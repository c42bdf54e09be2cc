"""What a box does, and in which order, when setpoints come while it is at work."""

import time
from datetime import timedelta

import pytest

from skerry_edge.box import Box
from skerry_edge.config import BoxConfig
from skerry_runtime.clock import SteppedClock
from skerry_runtime.events import Band, Setpoint, Setpoints
from skerry_runtime.service import Context
from skerry_runtime.settings import Settings
from skerry_runtime.store import MemoryStore
from skerry_twin.world import World
from support.plants import at, battery, portfolio, steady_script


class Watched:
    def __init__(self, street, device):
        self._street, self._device = street, device

    def measure(self):
        self._street.log.append("measure")
        return self._device.measure()

    def command(self, power_kw):
        self._street.log.append(power_kw)
        self._device.command(power_kw)


class Street:
    """Three homes that draw 2 kW, and the platform as their box sees it."""

    def __init__(self):
        community = portfolio([battery()], [battery()], [battery()])
        self.clock, self.sites = SteppedClock(at(0)), [site.id for site in community.sites]
        homes = steady_script(community, at(0), at(1), 2, 0).homes
        self.devices = World(community, homes, self.clock).devices
        watched = {key: Watched(self, device) for key, device in self.devices.items()}
        config = BoxConfig.model_construct(
            community="test", box="x", timezone="UTC", sites=community.sites
        )
        self.log, self.coming, self.comes_after, self.on_call = [], [], 0, None
        context = Context(Settings(), self.clock, self, MemoryStore(), self, self)
        self.box = Box(context, config, watched)
        self.box.cycle()
        self.log.clear()

    def publish(self, telemetry):
        self.states = telemetry.sites

    def call(self, request, response):
        self.on_call()
        return response()

    def peek(self, kind):
        if len(self.log) < self.comes_after:
            return []
        events, self.coming = self.coming, []
        return events

    def light(self, max_draw_kw, reason="dso"):
        bands = [Band("battery", 0, 0)]
        each = [
            Setpoint(s, at(0), at(1), reason, bands, None, max_draw_kw, None) for s in self.sites
        ]
        return Setpoints("test", "x", self.clock.now(), each)


@pytest.mark.parametrize(("seconds", "measured_first"), [(9, 0), (31, 6)])
def test_setpoints_are_commanded_first_unless_the_measurements_are_old(seconds, measured_first):
    street = Street()
    street.clock.move_to(at(0) + timedelta(seconds=seconds))
    street.box.on_setpoints(street.light(-1))
    assert street.log == ["measure"] * measured_first + [-3] * 3 + ["measure"] * 6


def test_setpoints_that_change_no_command_are_only_reported():
    street = Street()
    street.box.on_setpoints(street.light(-1))
    street.log.clear()
    street.box.on_setpoints(street.light(-1, reason="balance"))
    assert (street.log, street.states[0].reason, street.states[0].draw_kw) == ([], "balance", -1)


# A cycle is six measurements, three commands and six measurements.
@pytest.mark.parametrize("moment", range(14))
def test_setpoints_interrupt_a_cycle_anywhere_and_the_report_stays_true(moment):
    street = Street()
    street.coming, street.comes_after = [light := street.light(-1)], moment
    street.box.cycle()
    first = street.log.index(-3)
    # At most the site in hand is finished, or the command that was next.
    assert (first <= moment + 1, street.log[first : first + 3]) == (True, [-3] * 3)
    for state in street.states:
        assert state.assets[0].power_kw == state.assets[0].commanded_kw == state.draw_kw - 2
    street.box.on_setpoints(light)
    assert [(state.draw_kw, state.reason) for state in street.states] == [(-1, "dso")] * 3


def test_a_device_that_is_back_is_commanded_with_the_new_setpoints():
    street = Street()
    street.devices["a", "battery"].is_online = False
    street.box.cycle()
    street.devices["a", "battery"].is_online = True
    street.box.on_setpoints(street.light(-1))
    assert [state.draw_kw for state in street.states] == [-1] * 3


def test_a_light_does_not_wait_for_ingest():
    street, seen = Street(), []

    def answer_late():
        street.coming = [street.light(-1)]
        for _ in range(1000):
            if street.log[-3:] == [-3] * 3:
                break
            time.sleep(0.01)
        seen.extend(street.log[-3:])

    street.on_call = answer_late
    street.clock.move_to(at(0.25))
    street.box.cycle()
    assert seen == [-3] * 3
