"""What goes to the boxes and comes back from them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, NamedTuple

from skerry_domain.slots import SLOT
from skerry_runtime.avro import Matrix
from skerry_runtime.bus.topics import Event, box_key, topic
from skerry_runtime.events.plans import GeneratorRun, ModelledPlan
from skerry_runtime.security.signing import box_subject


class Band(NamedTuple):
    """The power that a storage may take to bring its site's draw towards zero.

    A generator's band is one value, and without one it is off.
    """

    asset: str
    min_kw: float
    max_kw: float


class AssetOrder(NamedTuple):
    """A modelled asset's power, and how far the site's envelope may move it.

    Without an order it is left to its own controller.
    """

    asset: str
    power_kw: float
    min_kw: float
    max_kw: float


class Setpoint(NamedTuple):
    """What one site is to do for a limited time."""

    site: str
    valid_from: Annotated[datetime, "It holds from this moment."]
    expires_at: Annotated[datetime, "It no longer holds at this moment."]
    reason: Annotated[str, "dso, section_limit, reserve, balance, schedule or self_consumption."]
    bands: list[Band]
    min_draw_kw: Annotated[float | None, "Held by storages, outside their bands, then by PV."]
    max_draw_kw: Annotated[float | None, "Held by storages, outside their bands if need be."]
    curtail_below_kw: Annotated[float | None, "PV is curtailed to keep the draw at least here."]
    orders: list[AssetOrder] = []  # noqa: RUF012
    group: Annotated[int, "Sites with the same one may make up for each other. 0 is none."] = 0


@topic("setpoints.v1", owner="vess", readers="edge", retention_days=7, key="community/box")
@dataclass(frozen=True, eq=False)
class Setpoints(Event):
    """All setpoints for one box. They replace all that were issued earlier."""

    box: str
    issued_at: datetime
    setpoints: list[Setpoint]
    sequence: Annotated[int, "Rises with each issue. A box takes no number twice."] = 0

    @property
    def key(self) -> str:
        return box_key(self.community, self.box)

    @property
    def signed_by(self) -> str:
        return "vess"


@topic("box-plans.v1", owner="vess", readers="edge", retention_days=2, key="community/box")
@dataclass(frozen=True, eq=False)
class BoxPlan(Event):
    """What a box follows when it has no setpoints: a value per quarter-hour from `start`.

    The fields are those of a setpoint, with an infinite value for no bound.
    """

    box: str
    issued_at: datetime
    sequence: Annotated[int, "A higher one replaces a lower one."]
    start: datetime
    sites: Annotated[list[str], "Names the rows of the sites' matrices."]
    groups: Annotated[list[int], "For each site, the group of its setpoints."]
    min_draw_kw: Matrix
    max_draw_kw: Matrix
    under_light: Annotated[Matrix, "1 where the bounds are a share of a light, else 0."]
    curtail_below_kw: Annotated[Matrix, "PV is curtailed to keep the draw at least here."]
    storage_sites: Annotated[list[str], "With storage_assets, names the rows that follow."]
    storage_assets: Annotated[list[str], "One for each of storage_sites."]
    min_power_kw: Matrix
    max_power_kw: Matrix
    runs: list[GeneratorRun]
    modelled: list[ModelledPlan]

    @property
    def key(self) -> str:
        return box_key(self.community, self.box)

    @property
    def signed_by(self) -> str:
        return "vess"

    @property
    def end(self) -> datetime:
        return self.start + SLOT * int(self.min_draw_kw.shape[1])


class AssetState(NamedTuple):
    """One device's measurements. They are null while it does not answer."""

    asset: str
    power_kw: float | None
    energy_kwh: Annotated[float | None, "What a storage holds. Null for other assets."]
    commanded_kw: Annotated[float | None, "A storage's setpoint, or the limit on curtailed PV."]
    min_kw: Annotated[float | None, "With max_kw, its own ratings if under the portfolio's."] = None
    max_kw: float | None = None


class SiteState(NamedTuple):
    """One site's measurements."""

    site: str
    draw_kw: Annotated[float | None, "Null while the meter does not answer."]
    reason: Annotated[str, "That of the setpoint in force, 'broker', 'stored_plan' or 'fallback'."]
    assets: list[AssetState]
    fault: Annotated[str | None, "What is wrong with its devices, in words. Null if nothing."]


@topic(
    "telemetry.v1",
    owner="edge",
    readers="bsp-stream scheduler settlement vess twin",
    retention_days=2,
)
@dataclass(frozen=True, eq=False)
class Telemetry(Event):
    """What a box measured after it commanded its devices: each cycle, and on each new setpoint."""

    box: str
    measured_at: Annotated[datetime, "When the measurements began."]
    sites: list[SiteState]

    @property
    def signed_by(self) -> str:
        return box_subject(self.community, self.box)
