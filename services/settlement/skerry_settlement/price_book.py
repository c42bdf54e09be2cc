"""The members' prices."""

from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import SLOT, slots_between
from skerry_domain.tariff import MAX_RATE, TimeOfUse
from skerry_runtime.stores.store import Store
from skerry_runtime.stores.tables import PRICES


def prices_per_mwh(store: Store, portfolio: Portfolio, start: datetime, end: datetime) -> Floats:
    """[buy and sell, slots], NaN where missing. A fixed tariff also prices imported history."""
    tariff, prices = portfolio.tariff, np.full((slots_between(start, end), 2), np.nan)
    for price in store.select(PRICES, portfolio.community, start, end):
        if price.currency == tariff.currency:
            both = price.buy_price_per_mwh, price.sell_price_per_mwh
            prices[slots_between(start, price.start)] = both
    if isinstance(tariff, TimeOfUse):
        for slot in np.flatnonzero(np.isnan(prices[:, 0])).tolist():
            prices[slot] = tariff.prices_at(start + SLOT * slot, portfolio.zone)
    return np.where(np.abs(prices.T) <= MAX_RATE, prices.T, np.nan)
