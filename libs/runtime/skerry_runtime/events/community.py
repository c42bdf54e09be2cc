"""A DSO's orders for community services, and the proof of their delivery."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Annotated, NamedTuple

from skerry_domain.community.services import Terms
from skerry_runtime.bus.topics import Event, topic


@dataclass(frozen=True)
class ServiceOrder:
    """One service on one section."""

    section: str
    order_id: Annotated[str, "The DSO's own, unique on the section."]
    service: Annotated[str, "'peak_shaving', 'ramp_reduction' or 'backup'."]
    start: datetime
    end: datetime
    limit_kw: Annotated[
        float, "The most draw, or the most change between quarter-hours. Zero for backup."
    ]
    terms: Terms


@topic("service-orders.v1", owner="bsp", readers="scheduler", retention_days=None)
@dataclass(frozen=True, eq=False)
class ServiceOrders(Event):
    """Every order that is on or still to come. It replaces the last list."""

    issued_at: datetime
    orders: list[ServiceOrder]


class OrderedSite(NamedTuple):
    """A site whose meter counts towards an order."""

    site: str
    member: Annotated[str | None, "Who holds it on the order's first day."]
    flexible_kw: Annotated[float, "Its storages' and loads' range, by which members share."]


@topic("service-deliveries.v1", owner="bsp", readers="settlement", retention_days=400)
@dataclass(frozen=True, eq=False)
class ServiceDelivery(Event):
    """What the meters prove of an order that has ended. A higher revision replaces it."""

    issued_at: datetime
    revision: Annotated[int, "From 1. A late or corrected reading raises it."]
    order: Annotated[ServiceOrder, "As it was taken."]
    ended_at: Annotated[datetime, "Before the order's end if it was cancelled."]
    sites: list[OrderedSite]
    measured_kw: Annotated[list[float | None], "By quarter-hour. Null while a meter is missing."]
    excess_kw: Annotated[list[float | None], "Zero where it was kept; null where it is not judged."]
    payment: Annotated[Decimal, "From the DSO."]
    penalty: Annotated[Decimal, "To the DSO."]
