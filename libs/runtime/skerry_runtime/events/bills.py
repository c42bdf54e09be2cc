"""Bills, from settlement."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated

from skerry_runtime.topics import Event, topic


@dataclass(frozen=True)
class BillLine:
    """One kind of charge. The member pays a positive amount."""

    kind: Annotated[str, "'energy_drawn', 'energy_fed_in' or 'reserve_share'."]
    energy_kwh: float
    amount: Decimal


@dataclass(frozen=True)
class Bill:
    """What one member owes."""

    member: str
    currency: str
    amount: Annotated[Decimal, "The sum of the lines."]
    lines: list[BillLine]
    missing_slots: Annotated[int, "Quarter-hours of a site with no reading or price: not billed."]
    estimated_slots: int


@topic("bills.v1", owner="settlement", readers="", retention_days=400)
@dataclass(frozen=True, eq=False)
class Bills(Event):
    """All bills for one local day. A late reading or price brings a higher revision."""

    issued_at: datetime
    day: date
    revision: int
    bills: list[Bill]
