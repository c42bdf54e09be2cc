"""Bills, and checkpoints of the log that holds them, from settlement."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, NamedTuple

from skerry_domain.slots import stamp
from skerry_runtime.bus.topics import Event, topic
from skerry_runtime.security.signing import Signature

CHECKPOINT_PURPOSE, CHECKPOINT_SIGNER = "ledger-checkpoint", "settlement"


class BillLine(NamedTuple):
    """One kind of charge. The member pays a positive amount."""

    kind: Annotated[str, "Such as 'energy_drawn' or 'tax:vat'. docs/bills.md lists them."]
    energy_kwh: Annotated[float, "What it is for, whichever way it flowed. 0 if it is for none."]
    amount: Annotated[Decimal, "In whole hundredths."]
    adjusts: Annotated[str, "Empty, or the closed month that this line corrects."] = ""


@dataclass(frozen=True)
class Bill:
    """What one member owes."""

    member: Annotated[str, "Its id in the portfolio."]
    currency: Annotated[str, "Such as 'EUR'."]
    amount: Annotated[Decimal, "The sum of the lines."]
    lines: list[BillLine]
    missing_slots: Annotated[int, "Quarter-hours of a site with no reading or price: not billed."]
    estimated_slots: Annotated[int, "Quarter-hours billed on an estimate, also of a shared plant."]


@topic("bills.v1", owner="settlement", readers="", retention_days=3700)
@dataclass(frozen=True, eq=False)
class Bills(Event):
    """All bills of a closed month. They never change: a correction is a line on a later bill."""

    closed_at: Annotated[datetime, "When the month was closed."]
    month: Annotated[str, "YYYY-MM, in the community's time zone."]
    bills: list[Bill]


@topic("statements.v1", owner="settlement", readers="", retention_days=400)
@dataclass(frozen=True, eq=False)
class Statements(Event):
    """What a local day has cost each member. For a week, late data brings a higher revision."""

    issued_at: datetime
    day: Annotated[date, "In the community's time zone."]
    revision: Annotated[int, "From 1. It replaces every lower one of the day."]
    bills: list[Bill]


def checkpoint_payload(community: str, size: int, root: bytes, issued_at: datetime) -> bytes:
    return f"{community}\n{size}\n{root.hex()}\n{stamp(issued_at)}\n".encode()


@topic("checkpoints.v1", owner="settlement", readers="", retention_days=3700, is_personal=False)
@dataclass(frozen=True, eq=False)
class Checkpoint(Event):
    """The signed state of a community's Merkle log. docs/ledger.md says how to check it."""

    issued_at: datetime
    size: Annotated[int, "The number of records."]
    root: Annotated[bytes, "The Merkle tree hash of RFC 9162, with SHA-256."]
    signature: Signature
    public_key: Annotated[bytes, "Ed25519. Trust it only if you know it from before."]

    @property
    def payload(self) -> bytes:
        return checkpoint_payload(self.community, self.size, self.root, self.issued_at)
