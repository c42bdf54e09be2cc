"""A DSO that holds one light and turns another, and watches the devices themselves."""

import threading
import time
from datetime import UTC, datetime, timedelta

from faults.rig import BATTERY_KW, COMMUNITY, HELD, TURNED, patiently

from skerry_domain.errors import ConflictError
from skerry_domain.slots import HOUR, floor_time
from skerry_runtime.calls.wire import moment_of, timestamp
from skerry_runtime.stubs.bsp.v1 import bsp_pb2 as pb

_KW_PER_HOME = 2
_TOLERANCE_KW = 0.02
_LOOK_SECONDS = 0.05
# A box takes up the next quarter-hour's setpoints in the cycle that begins it.
_SWITCHING = timedelta(seconds=5)
_LONGEST_REVERT = timedelta(minutes=15)


class Dso:
    def __init__(self, rig):
        self._homes, self._client = rig.homes, rig.plant.client("dso")
        self._revision, self._obeyed, self._bounds_kw = 0, None, {}
        self._stopping = threading.Event()
        # By what went wrong: when it was first seen.
        self.breaches, self.stale, self.looks = {}, {}, 0
        self.during = "the start"

    def _set(self, section, colour, **more):
        start = floor_time(datetime.now(UTC))
        span = {"start": timestamp(start), "end": timestamp(start + 2 * HOUR)}
        request = pb.SetLightRequest(
            community=COMMUNITY, section=section, light_id=section, colour=colour, **span, **more
        )
        return self._client.call(request, pb.SetLightResponse).light

    def begin(self):
        asked = pb.GetHeadroomRequest(community=COMMUNITY, section=HELD)
        patiently(lambda: self._client.call(asked, pb.GetHeadroomResponse).slots)
        amount_kw = _KW_PER_HOME * len(self._homes.sites(HELD))
        light = self._set(HELD, "COLOUR_RED_UP", amount_kw=amount_kw)
        self._bounds_kw = {moment_of(one.start): one.baseline_kw - amount_kw for one in light.slots}
        assert self._excess_kw() < amount_kw + 1, f"the light asks too much: {self._bounds_kw}"
        self.turn()
        patiently(self.is_obeyed)
        patiently(lambda: self._excess_kw() <= _TOLERANCE_KW)
        threading.Thread(target=self._watch, daemon=True).start()

    def turn(self):
        """From here on the batteries of its section must run at full power the other way."""
        self._revision, self._obeyed, self._is_sent = self._revision + 1, None, False
        self._way = self._revision % 2 or -1

    def is_obeyed(self):
        """Sends the light first, if bsp has not acknowledged it."""
        if not self._is_sent:
            colour = "COLOUR_RED_UP" if self._way > 0 else "COLOUR_RED_DOWN"
            try:
                self._set(TURNED, colour, revision=self._revision)
            except ConflictError:
                # The quarter-hour has changed since an attempt whose answer was lost.
                self._revision += 2
                raise
            self._is_sent = True
        if not self._astray(self._way):
            self._obeyed = self._way
        return self._obeyed is not None

    def _astray(self, way):
        with self._homes.lock:
            powers = {
                name: site.assets[0].measure().power_kw
                for name, site in self._homes.sites(TURNED).items()
            }
        return {name: kw for name, kw in powers.items() if -way * kw < BATTERY_KW - _TOLERANCE_KW}

    def _excess_kw(self):
        now = datetime.now(UTC)
        bounds = [self._bounds_kw.get(floor_time(at)) for at in (now, now - _SWITCHING)]
        with self._homes.lock:
            draw_kw = sum(
                site.meter.measure().power_kw for site in self._homes.sites(HELD).values()
            )
        return draw_kw - max(bound for bound in bounds if bound is not None)

    def _without_timer(self):
        """Batteries that would keep their command if their box never came back."""
        with self._homes.lock:
            return [
                name
                for name, site in self._homes.world.sites.items()
                for one in site.assets
                if one.commanded_kw is not None
                and (one.reverts_at is None or one.reverts_at > site.at + _LONGEST_REVERT)
            ]

    def _watch(self):
        while not self._stopping.wait(_LOOK_SECONDS):
            self.looks += 1
            when = f"at {time.strftime('%X', time.gmtime())}, during {self.during}"
            if (excess_kw := self._excess_kw()) > _TOLERANCE_KW:
                self.breaches.setdefault(self.during, f"{excess_kw:.2f} kW too much {when}")
            revision, way = self._revision, self._obeyed
            if way and (astray := self._astray(way)) and revision == self._revision:
                self.stale.setdefault(self.during, f"{astray} left the latest light {when}")
            if lasting := self._without_timer():
                self.stale.setdefault("timers", f"{lasting} had no revert timer {when}")

    def stop(self):
        self._stopping.set()
