"""A box's cycle: measure, command, measure again, report.

New setpoints do not wait for it. They are commanded from the last measurements, also in the middle
of a cycle, and checked by the measurements that follow.
"""

import logging
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from math import inf

from skerry_domain.devices import Key
from skerry_domain.errors import UnavailableError
from skerry_edge.access import MEASUREMENTS_LAST, Access, Order, Survey
from skerry_edge.advice import Adviser
from skerry_edge.bookkeeping import Bookkeeping
from skerry_edge.config import BoxConfig
from skerry_edge.control import Controller
from skerry_edge.instructions import Instructions
from skerry_edge.platform_clock import PlatformClock
from skerry_edge.reports import telemetry
from skerry_edge.spool import Spool
from skerry_edge.uplink import Uplink
from skerry_runtime.events import Setpoint, Setpoints
from skerry_runtime.service import Context

log = logging.getLogger(__name__)

_MOST_PEEKED = 1000


class Box:
    def __init__(
        self, context: Context, config: BoxConfig, access: Access, advisers: Sequence[Adviser] = ()
    ) -> None:
        self._context, self._config = context, config
        self._access, self._advisers = access, advisers
        self.instructions = Instructions(context, config)
        self._controller = Controller(config, context.settings.cycle)
        spool = Spool(context.store)
        self._bookkeeping = Bookkeeping(context, config, spool)
        self._uplink = Uplink(context, config.community, spool)
        self._survey: Survey | None = None
        self._applied: dict[str, Setpoint] = {}
        self._brokered: set[str] = set()
        self._reported_faults: dict[Key, str] = {}
        # Setpoints that were taken ahead of their turn, which is no replay when it comes.
        self._peeked: list[tuple[int, datetime]] = []
        self._was_interrupted = False

    def on_setpoints(self, event: Setpoints) -> None:
        if (name := (event.sequence, event.issued_at)) in self._peeked:
            self._peeked.remove(name)
        elif not self.instructions.take_setpoints(event):
            return
        # Of a backlog, only the last is worth commanding.
        self._take_news()
        now = self._context.clock.now()
        if self.instructions.in_force(now) == self._applied and not self._was_interrupted:
            return
        if not self._is_measured(now):
            self._control(self._measure({}).faults)
        elif (changes := self._changes()) or self._reported_faults or self._was_interrupted:
            self._control({}, changes)
        else:
            self._report()

    def cycle(self) -> None:
        survey = self._measure({})
        for adviser in self._advisers:
            adviser.observe(survey.at, survey.measured)
        self._control(survey.faults)
        self.instructions.save()
        self._bookkeeping.record(survey)
        self._uplink.send(survey.at, self._attend)

    def _is_measured(self, now: datetime) -> bool:
        """Measurements that grow old also end a run of interruptions."""
        return self._survey is not None and abs(now - self._survey.at) <= MEASUREMENTS_LAST

    def _take_news(self) -> bool:
        events = self._context.waiting.peek(Setpoints) if self._context.waiting else ()
        for event in events:
            self.instructions.take_setpoints(event)
            self._peeked = [*self._peeked[-_MOST_PEEKED:], (event.sequence, event.issued_at)]
        return bool(events)

    def _attend(self) -> None:
        """Command what has come during a job. It is checked and reported in its event's turn."""
        if self._take_news():
            now = self._context.clock.now()
            if self._is_measured(now) and self.instructions.in_force(now) != self._applied:
                self._access.command(self._changes(), self._controller.pressing)
                self._was_interrupted = True

    def _measure(self, known_faults: dict[Key, str]) -> Survey:
        """A device with a fault is left out for the rest of the cycle."""
        self._was_interrupted = False
        self._survey = survey = self._access.survey(self._attend)
        survey.faults.update(known_faults)
        for key in survey.faults:
            survey.measured.pop(key, None)
        return survey

    def _control(self, faults: dict[Key, str], changes: list[Order] | None = None) -> None:
        """Without `changes` all devices are commanded, which keeps their revert timers going."""
        for turn in range(2 if changes is None else 3):
            assert self._survey is not None
            before, commanded = self._survey.measured, self._access.commanded
            orders = self._orders() if turn or changes is None else changes
            # A new limit on PV, or a device that refuses, comes or goes, changes what the storages
            # must do.
            is_settled = not any(
                before[key].energy_kwh is None and power_kw != commanded.get(key)
                for key, power_kw in orders
            )
            self._access.command(orders, self._controller.pressing)
            survey = self._measure(faults)
            faults = survey.faults
            if is_settled and before.keys() == survey.measured.keys():
                break
        self._log_faults(faults)
        self._report()

    def _log_faults(self, faults: dict[Key, str]) -> None:
        for key in faults.keys() | self._reported_faults.keys():
            if faults.get(key) != self._reported_faults.get(key):
                place = {"site": key[0], "device": key[1], "cause": faults.get(key)}
                log.warning("device fault" if key in faults else "device is back", extra=place)
        self._reported_faults = faults

    def _orders(self) -> list[Order]:
        """The commands for the setpoints in force, with the largest change last."""
        assert self._survey is not None
        now, measured = self._context.clock.now(), self._survey.measured
        self._applied = self.instructions.in_force(now)
        advised = {key: band for one in self._advisers for key, band in one.bands(now).items()}
        self._brokered = {site for site, _ in advised}
        commands = self._controller.commands(now, self._applied, measured, advised)
        return sorted((one for one in commands.items() if one[0] in measured), key=self._change_kw)

    def _changes(self) -> list[Order]:
        return [order for order in self._orders() if self._change_kw(order)]

    def _change_kw(self, order: Order) -> float:
        old, new = self._access.commanded.get(order[0]), order[1]
        if old is None or new is None:
            return 0 if old is new else inf
        return abs(new - old)

    def _report(self) -> None:
        assert self._survey is not None
        report = telemetry(self._config, self._survey, self._applied, self._brokered)
        self._controller.observe(report)
        if not isinstance(clock := self._context.clock, PlatformClock) or clock.is_credible:
            # Signing fails until aai has been reached once.
            with suppress(UnavailableError):
                self._context.bus.publish(report)
