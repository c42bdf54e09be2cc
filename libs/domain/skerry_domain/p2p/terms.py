"""The portfolio's `p2p` key."""

from collections.abc import Container, Sequence
from datetime import datetime, timedelta
from typing import Annotated, Protocol

from pydantic import Field

from skerry_domain.assets import Battery, Pv
from skerry_domain.fields import FieldError, Model, Name, Share
from skerry_domain.p2p.auction import GOOD_STANDING, Pricing
from skerry_domain.slots import SLOT, floor_time

MOST_PER_MWH = 10**9
# Before a quarter-hour begins.
ORDERS_DUE = timedelta(minutes=5)
GATE_CLOSURE = timedelta(minutes=2)


def slot_within(lead: timedelta, now: datetime, cycle: timedelta) -> datetime | None:
    """The next quarter-hour, if waiting another cycle would leave less than `lead` before it."""
    start = floor_time(now) + SLOT
    return start if now + cycle >= start - lead else None


class _Site(Protocol):
    @property
    def id(self) -> str: ...

    @property
    def assets(self) -> Sequence[object]: ...


class P2p(Model):
    pricing: Pricing = "buyer"
    # None stands for all.
    sites: tuple[Name, ...] | None = None
    brokered: tuple[Name, ...] = ()
    margin: Annotated[float, Field(ge=0, lt=0.5)] = 0.25
    penalty_per_mwh: Annotated[float, Field(ge=0, le=MOST_PER_MWH)] = 50
    tolerance: Share = 0.1
    good_standing: Share = GOOD_STANDING
    reputation_days: Annotated[int, Field(ge=1, le=90)] = 7

    def require_fit(self, sites: Sequence[_Site], reserve_sites: set[str], level: str) -> None:
        known = {site.id: site for site in sites}
        for key in ("sites", "brokered"):
            seen: set[str] = set()
            for index, name in enumerate(getattr(self, key) or ()):
                if name in seen or name not in known:
                    cause = "is listed twice" if name in seen else "is not in sites"
                    raise FieldError(("p2p", key, index), f"{name!r} {cause}")
                seen.add(name)
        trading = set(known if self.sites is None else self.sites)
        for index, name in enumerate(self.brokered):
            others = [asset for asset in known[name].assets if not isinstance(asset, Pv)]
            if name not in trading:
                cause = "is not in p2p.sites"
            elif len(others) != 1 or not isinstance(others[0], Battery):
                cause = "must have one battery, and beside it only PV or wind"
            elif name in reserve_sites:
                cause = "is offered as reserve, for which the central plan must run its battery"
            elif level != "site":
                cause = "cannot leave its pool; set planning.level to site"
            else:
                continue
            raise FieldError(("p2p", "brokered", index), f"{name!r} {cause}")

    def only(self, sites: Container[str]) -> "P2p":
        listed = {"sites": self.sites, "brokered": self.brokered}
        return self.model_copy(
            update={
                key: tuple(name for name in names if name in sites)
                for key, names in listed.items()
                if names is not None
            }
        )
