"""A running system's order desk, as the commands reach it."""

import time
from pathlib import Path
from typing import Any

from skerry_cli.connection import open_community
from skerry_domain.errors import BadInputError
from skerry_runtime.calls.venue_wire import OPEN_STATES
from skerry_runtime.stubs.market_gateway.v1 import order_desk_pb2 as pb

_PATIENCE_SECONDS = 10
_PAUSE_SECONDS = 0.2


class Desk:
    def __init__(self, data_dir: Path | None, community: str | None) -> None:
        self.operator, self.portfolio = open_community(data_dir, community)
        if (trading := self.portfolio.trading) is None:
            name = self.portfolio.community
            raise BadInputError(f"{name!r} does not trade: its portfolio has no `trading`")
        self.trading, self.market = trading, trading.market

    @property
    def withdrawal_caveats(self) -> list[str]:
        if self.trading.venue != "files":
            return []
        return ["What was submitted from exported files must be taken back at the exchange too."]

    def call(self, name: str, **fields: Any) -> Any:
        request = getattr(pb, f"{name}Request")(community=self.portfolio.community, **fields)
        return self.operator.call(request, getattr(pb, f"{name}Response"))

    def once_sent(self, client_id: str) -> list[pb.Order]:
        """The order, after a short wait for the venue to have answered."""
        deadline = time.monotonic() + _PATIENCE_SECONDS * (self.trading.venue == "grpc")
        while True:
            orders = [one for one in self.call("ListOrders").orders if one.client_id == client_id]
            if all(one.state != "pending" for one in orders) or time.monotonic() > deadline:
                return orders
            time.sleep(_PAUSE_SECONDS)

    def still_open(self, client_id: str | None = None) -> list[pb.Order]:
        """One order or all, after a short wait for the withdrawals to go through."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            orders = [
                one
                for one in self.call("ListOrders").orders
                if one.state in OPEN_STATES and client_id in (None, one.client_id)
            ]
            if not any(one.is_withdrawn for one in orders) or time.monotonic() > deadline:
                return orders
            time.sleep(_PAUSE_SECONDS)
