from datetime import date

import numpy as np
import pytest

from skerry_domain.slots import DAY, HOUR, day_bounds
from skerry_runtime.events import ClearingPrices, Quotes
from skerry_runtime.stores.store import MemoryStore
from skerry_twin.exchange.background import Background
from support.exchange import TOMORROW, TURKIYE, Floor, curve, local


def test_intraday_prices_foretell_the_system_price_no_further_than_they_have_moved():
    days, start = 120, day_bounds(date(2025, 5, 1), TURKIYE.zone)[0]
    gap = np.random.default_rng(0).normal(0, 300, days * 24)
    background = Background(TURKIYE, MemoryStore())
    background.record(start, np.full(days * 96, 1700.0), np.repeat(1700 + gap, 4))
    hours = np.arange(30 * 24, days * 24)
    for lead, learnt in ((2, 0.5), (6, 0.5 * np.exp(-4 / 6))):
        ladders = [
            background.maker_orders(start + HOUR * n, start + HOUR * (n - lead))
            for n in hours.tolist()
        ]
        move = np.array([(bid[0] + ask[0]) / 200 - 1700 for bid, ask, *_ in ladders])
        assert move.var() / 300**2 == pytest.approx(learnt, abs=0.05)
        # Whoever follows or opposes the move, and settles at the system price, gains nothing.
        assert np.polyfit(move, gap[hours] - move, 1)[0] == pytest.approx(0, abs=0.08)


def test_quotes_are_the_top_of_the_book_and_follow_what_is_taken():
    floor = Floor()
    quoted, depth = floor.call("GetQuotes"), floor.call("GetDepth", contract="PH25060213")
    assert (quoted.bid_price_cents[2], quoted.ask_price_cents[2]) == (
        depth.bids[0].price_cents,
        depth.asks[0].price_cents,
    )
    floor.call("SubmitOrder", participant="x", client_id="1", contract="PH25060213", lots=-130)
    after = floor.call("GetQuotes")
    assert (after.bid_price_cents[2], after.bid_lots[2]) == (depth.bids[1].price_cents, 70)


@pytest.mark.parametrize(("price", "lots"), [(0.0, -10), (3400.0, 10)])
def test_a_small_bid_clears_when_the_recorded_price_is_at_a_limit(price, lots):
    floor = Floor(price=price)
    floor.bid("bid", curve(34, (0, lots), (3400, lots)))
    floor.until(local(13))
    assert floor.position_kwh(TOMORROW)[10] == lots * 100


def test_past_the_history_there_are_no_prices_and_without_any_they_are_synthetic():
    for price, has_prices in ((2000.0, False), (None, True)):
        floor = Floor(price=price)
        floor.system.clock.move_to(local(24 * 6 + 14))
        prices, quotes = floor.listen(ClearingPrices), floor.listen(Quotes)
        floor.system.advance(floor.now)
        both = np.r_[prices[-1].price_per_mwh, quotes[-1].ask_price_per_mwh]
        assert set(np.isfinite(both)) == {has_prices}
        assert prices[-1].day == TOMORROW + 6 * DAY
