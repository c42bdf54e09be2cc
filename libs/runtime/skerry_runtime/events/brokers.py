"""What the scheduler and the boxes' bidding agents tell each other."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated, NamedTuple

from skerry_runtime.avro import Matrix, Series
from skerry_runtime.bus.topics import Event, box_key, topic
from skerry_runtime.security.signing import box_subject

# After this long without news, a brokered battery goes back to the central plan at both ends.
BROKER_PATIENCE = timedelta(hours=2)


@topic(
    "broker-outlooks.v1", owner="scheduler", readers="edge", retention_days=2, key="community/box"
)
@dataclass(frozen=True, eq=False)
class BrokerOutlook(Event):
    """What a box needs to trade: a row per trading site, a value per quarter-hour from `start`.

    It replaces the last one, and without sites it ends the box's trading.
    """

    box: str
    issued_at: datetime
    start: datetime
    currency: str
    margin: Annotated[float, "The share of the tariff's spread that an order keeps for its site."]
    sites: Annotated[list[str], "Names the rows of the sites' matrices."]
    brokered: Annotated[list[str], "The sites whose battery the eBroker runs."]
    buy_price_per_mwh: Annotated[Series, "The tariff's, published or forecast."]
    sell_price_per_mwh: Annotated[Series, "Likewise, for feeding in."]
    rest_kw: Annotated[Matrix, "The forecast of load less PV."]
    planned_kw: Annotated[Matrix, "The draw in the central plan. NaN where it plans pools."]

    @property
    def key(self) -> str:
        return box_key(self.community, self.box)

    @property
    def signed_by(self) -> str:
        return "scheduler"


class BatteryPlan(NamedTuple):
    """What an eBroker means to do with a site's battery in each quarter-hour."""

    site: str
    power_kw: Series


@topic("broker-plans.v1", owner="edge", readers="scheduler", retention_days=2)
@dataclass(frozen=True, eq=False)
class BrokerPlans(Event):
    """The plans of one box's eBroker. They replace its last ones."""

    box: str
    issued_at: datetime
    start: datetime
    plans: list[BatteryPlan]

    @property
    def signed_by(self) -> str:
        return box_subject(self.community, self.box)
