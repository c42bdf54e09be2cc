"""A community's buying and selling prices, as a panel that ends with the last one published."""

from datetime import datetime, timedelta

import numpy as np

from skerry_domain.slots import DAY, EPOCH, SLOT
from skerry_forecast.panel import Panel, mean_of_known
from skerry_runtime.stores.store import Store
from skerry_runtime.stores.tables import PRICES

_FURTHEST_AHEAD = 3 * DAY


def price_panel(
    store: Store, community: str, now: datetime, span: timedelta, step: timedelta
) -> Panel | None:
    rows = store.select(PRICES, community, now - span, now + _FURTHEST_AHEAD)
    if not rows:
        return None
    slots, per_step = np.array([(row.start - EPOCH) // SLOT for row in rows]), step // SLOT
    first, end = int(slots[0]) // per_step, int(slots[-1]) // per_step + 1
    prices = np.full((2, (end - first) * per_step), np.nan)
    prices[:, slots - first * per_step] = np.transpose([row[1:3] for row in rows])
    values = mean_of_known(prices.reshape(2, -1, per_step), axis=2)
    return Panel(
        "price", "market", ["buy", "sell"], step, first, values, np.full(2, np.nan), [(), ()]
    )
