"""The DSO's orders for community services in a scripted run."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from skerry_domain.community.services import ContractEndedError
from skerry_domain.errors import BadInputError
from skerry_domain.slots import stamp
from skerry_runtime.service import Peers
from skerry_runtime.stubs.bsp.v1.community_pb2 import OrderServiceRequest, OrderServiceResponse


class ScriptedOrder(NamedTuple):
    sent_at: datetime
    request: OrderServiceRequest


def send_orders(dso: Peers, orders: Sequence[ScriptedOrder], now: datetime) -> bool:
    """True if any was due."""
    due = [order.request for order in orders if order.sent_at == now]
    for request in due:
        try:
            dso.call(request, OrderServiceResponse)
        except ContractEndedError:
            # An outcome of the run, and no fault in its script.
            continue
        except BadInputError as error:
            raise BadInputError(f"{request.order_id}, sent at {stamp(now)}: {error}") from None
    return bool(due)
