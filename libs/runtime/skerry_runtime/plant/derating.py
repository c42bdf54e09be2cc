"""Notices storages that give less than they are told to, and counts on no more from them."""

import logging
from collections.abc import Container
from datetime import datetime, timedelta

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.fleet import Equipment
from skerry_runtime.events import Telemetry

log = logging.getLogger(__name__)

_TRUSTED_AGAIN_AFTER = timedelta(hours=1)
_TOLERANCE_KW = 0.1
_TOLERANCE_SHARE = 0.05


class Derating:
    """One community's storages."""

    def __init__(self) -> None:
        # Modelled assets have levels too, but their measured power need not be their command's.
        self.others: Container[tuple[str, str]] = ()
        # The last command that each storage was given, and when.
        self._commands: dict[tuple[str, str], tuple[datetime, float]] = {}
        # By storage and by whether it was charging: until when, and what it did give.
        self._caps: dict[tuple[tuple[str, str], bool], tuple[datetime, float]] = {}
        # What devices say of themselves, where that is less than the portfolio does.
        self._ranges: dict[tuple[str, str], tuple[float, float]] = {}

    @property
    def has_caps(self) -> bool:
        return bool(self._caps)

    def observe(self, telemetry: Telemetry) -> bool:
        """True if a storage was found to fall short."""
        now, found = telemetry.measured_at, False
        for site in telemetry.sites:
            for asset, power_kw, energy_kwh, commanded_kw, least_kw, most_kw in site.assets:
                if least_kw is not None and most_kw is not None:
                    found |= self._ranges.get((site.site, asset)) != (least_kw, most_kw)
                    self._ranges[site.site, asset] = least_kw, most_kw
                elif self._ranges and power_kw is not None:
                    self._ranges.pop((site.site, asset), None)
                if power_kw is None or energy_kwh is None or commanded_kw is None:
                    continue
                if (key := (site.site, asset)) in self.others:
                    continue
                then, earlier_kw = self._commands.get(key, (now, 0))
                self._commands[key] = now, commanded_kw
                # A device needs time to ramp, so it is held to the lesser of two commands in a row.
                if then >= now or earlier_kw * commanded_kw <= 0:
                    continue
                due_kw = min(abs(earlier_kw), abs(commanded_kw))
                given_kw = max(power_kw if commanded_kw > 0 else -power_kw, 0)
                if given_kw < due_kw - max(_TOLERANCE_KW, _TOLERANCE_SHARE * due_kw):
                    if (key, commanded_kw > 0) not in self._caps:
                        log.warning("a storage falls short", extra={"site": key[0], "asset": asset})
                    self._caps[key, commanded_kw > 0] = now + _TRUSTED_AGAIN_AFTER, given_kw
                    found = True
        return found

    def limits_kw(self, fleet: Equipment, now: datetime) -> tuple[Floats, Floats]:
        self._caps = {key: cap for key, cap in self._caps.items() if cap[0] > now}
        limits = np.full((2, len(fleet.storage_keys)), np.inf)
        for (key, charging), (_, given_kw) in self._caps.items():
            if key in fleet.storage_index:
                limits[int(charging), fleet.storage_index[key]] = given_kw
        for key, (least_kw, most_kw) in self._ranges.items():
            if (index := fleet.storage_index.get(key)) is not None:
                limits[:, index] = np.minimum(limits[:, index], (-least_kw, most_kw))
        return -limits[0], limits[1]
