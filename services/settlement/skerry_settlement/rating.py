"""Works out what a span is worth, and keeps what each closed month was settled from."""

from collections.abc import Collection
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import SLOT
from skerry_runtime.stores.store import Store, Table
from skerry_settlement.editions import current_edition, end_edition
from skerry_settlement.energy_charges import Coverage, EnergyCharges
from skerry_settlement.flows import Basis, FlowReader, sites_bearing_on
from skerry_settlement.fuel import fuel_transfers
from skerry_settlement.ledger import Transfer
from skerry_settlement.meters import Meters
from skerry_settlement.price_book import prices_per_mwh
from skerry_settlement.traded_energy import TradedEnergy


class Settlement(NamedTuple):
    """One settling of a closed month: its closing, or an adjustment."""

    start: datetime
    edition: int
    # The month whose bill took its entries.
    month: str
    # Empty if it is that of the month's previous settlement.
    portfolio_json: str
    prices: bytes


SETTLEMENTS = Table("settlements", Settlement, key_fields=2)
_PRICE = np.dtype("<f8")
_parsed = lru_cache(2)(Portfolio.model_validate_json)


class Rated(NamedTuple):
    transfers: list[Transfer]
    coverage: dict[str, Coverage]


class Rating:
    def __init__(self, store: Store, meters: Meters, traded: TradedEnergy) -> None:
        self._store, self._meters, self._traded = store, meters, traded

    def basis(self, portfolio: Portfolio, start: datetime, end: datetime) -> Basis:
        """With the readings, trades and prices known now."""
        return Basis(portfolio, start, end, prices_per_mwh(self._store, portfolio, start, end))

    def flows(self, basis: Basis, members: Collection[str] | None) -> FlowReader:
        sites = sites_bearing_on(basis.portfolio, members)
        return FlowReader(self._meters, self._traded, basis, sites)

    def rate(self, basis: Basis, members: Collection[str] | None = None) -> Rated:
        """With `members`, only their transfers are whole."""
        reader = self.flows(basis, members)
        charges = EnergyCharges(basis.portfolio, reader.sites)
        for flows in reader:
            charges.add(flows)
        transfers = [*charges.transfers(), *fuel_transfers(self._meters, basis, reader.sites)]
        return Rated(transfers, charges.coverage())

    def settlements(self, community: str, start: datetime) -> list[Settlement]:
        """Those of the month with this start, in order."""
        return sorted(self._store.select(SETTLEMENTS, community, start, start + SLOT))

    def settled_basis(self, settlements: list[Settlement]) -> Basis:
        """That of the last of a month's settlements."""
        last = settlements[-1]
        text = next(one.portfolio_json for one in reversed(settlements) if one.portfolio_json)
        prices = np.frombuffer(last.prices, _PRICE).reshape(2, -1)
        end = last.start + SLOT * int(prices.shape[1])
        return Basis(_parsed(text), last.start, end, prices, last.edition)

    def keep_settled(self, basis: Basis, month: str, *, with_portfolio: bool) -> None:
        community = basis.portfolio.community
        text = basis.portfolio.model_dump_json(exclude_none=True) if with_portfolio else ""
        prices = basis.prices_per_mwh.astype(_PRICE).tobytes()
        row = Settlement(basis.start, current_edition(self._store, community), month, text, prices)
        self._store.append(SETTLEMENTS, community, [row])
        end_edition(self._store, community)
