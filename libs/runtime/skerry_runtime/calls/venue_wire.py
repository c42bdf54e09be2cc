"""What the gateway and a venue both read from the venue's messages."""

from datetime import date

from skerry_domain.errors import BadInputError
from skerry_domain.fields import require_name
from skerry_domain.markets.auction_bids import Bids, Block, Curve, Flexible
from skerry_runtime.stubs.venue.v1 import venue_pb2 as pb

STATES = {code: name.removeprefix("STATE_").lower() for name, code in pb.State.items()}
KINDS = {code: name.removeprefix("KIND_").lower() for name, code in pb.Kind.items()}
SEGMENTS = {code: name.removeprefix("SEGMENT_").lower() for name, code in pb.Segment.items()}
OPEN_STATES = frozenset({"pending", "active", "passive", "partially_matched"})


def day_field(text: str, name: str = "day") -> date:
    try:
        if 2000 <= (day := date.fromisoformat(text)).year < 2100:
            return day
    except ValueError:
        pass
    raise BadInputError(f"{name} must be YYYY-MM-DD, from 2000 to 2099, not {text[:40]!r}")


def bids_in(request: pb.SubmitBidRequest, owner: str = "") -> Bids:
    """An owner goes before each name, which keeps apart the bids of several participants."""
    return Bids(
        [
            Curve(f"{owner}curve {index}", curve.period, curve.price_cents[:], curve.lots[:])
            for index, curve in enumerate(request.curves)
        ],
        [
            Block(
                owner + require_name("a block's name", block.name),
                block.first_period,
                block.last_period,
                block.price_cents,
                block.lots,
                block.parent and owner + block.parent,
                request.participant or request.community,
            )
            for block in request.blocks
        ],
        [
            Flexible(owner + require_name("a bid's name", one.name), one.price_cents, one.lots)
            for one in request.flexible
        ],
    )
