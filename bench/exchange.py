"""Times `skerry market clear` on synthetic days, the intraday book, and the twin's venue."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path

import numpy as np

import skerry_market_gateway.service
from skerry_domain.errors import NotFoundError
from skerry_domain.markets.contracts import contract_for
from skerry_domain.markets.rules import MARKETS
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, HOUR, SLOT, slot_starts
from skerry_runtime import events
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.settings import Settings
from skerry_twin.exchange import venue
from skerry_twin.exchange.history import put_price_history
from skerry_twin.exchange.order_book import Order, OrderBook

MARKET = MARKETS["turkiye"]
MIDNIGHT = datetime(2025, 6, 1, 21, tzinfo=UTC)


def auction_day(seed, block_lots, flexible):
    """15,000 curves of 2 to 64 points, and 200 blocks priced near the market, half in families."""
    random, hourly, blocks = np.random.default_rng(seed), [], []
    for index in range(15_000):
        hour, side = index % 24, random.choice([1, -1, 0])
        count = random.integers(2, 33)
        inner = np.sort(random.choice(199_999, 2 * count - 2, replace=False) + 1) / 100
        buying = np.sort(random.integers(1, 900 + 200 * np.sin(hour / 4), count))[::-1]
        selling = -np.sort(random.integers(1, 900, count))
        lots = buying if side > 0 else selling if side < 0 else np.r_[buying, selling]
        prices = [0, *inner[:: 2 if side else 1][: len(lots) - 2].tolist(), 2000]
        points = list(zip(prices, lots.tolist(), strict=True))
        hourly.append({"id": f"h{index}", "hour": hour, "points": points})
    for index in range(200):
        length = int(random.integers(3, 25))
        first, sign = int(random.integers(0, 25 - length)), 1 if index // 3 % 4 == 0 else -1
        blocks.append(
            {
                "id": f"b{index}",
                "first_hour": first,
                "last_hour": first + length - 1,
                "price": round(random.normal(950, 120), 2),
                "lots": sign * int(random.integers(10, block_lots)),
                "parent": f"b{index - 1}" if index < 100 and index % 3 else None,
            }
        )
    offers = [
        {"id": f"f{n}", "price": round(random.normal(1050, 120), 2), "lots": -int(lots)}
        for n, lots in enumerate(random.integers(10, block_lots, flexible))
    ]
    return {"hourly": hourly, "blocks": blocks, "flexible": offers}


def auctions():
    for seed, block_lots, flexible in [(0, 500, 0), (1, 3000, 0), (2, 20_000, 0), (3, 3000, 10)]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "bids.json")
            path.write_text(json.dumps(auction_day(seed, block_lots, flexible)))
            command = [sys.executable, "-m", "skerry_cli", "market", "clear", str(path), "--json"]
            began, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
            used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used
        print(
            f"blocks up to {block_lots:,} lots, {flexible} flexible: "
            f"{time.perf_counter() - began:.1f} s ({used:.1f} s of CPU), "
            f"{sum(one['accepted'] for one in answer['blocks'])} blocks accepted, "
            f"gap {answer['welfare_gap']} TRY, {answer['gap']:.0e} of welfare"
        )


def book(count=500_000):
    """New orders on 20 contracts, with an amendment or a cancellation after every fifth."""
    random, orders, matches = np.random.default_rng(0), OrderBook(), 0
    starts = [MIDNIGHT + HOUR * hour for hour in range(4, 24)]
    contracts = [contract_for(MARKET, start, start + HOUR) for start in starts]
    lots = random.integers(1, 50, count) * random.choice([1, -1], count)
    prices = (random.normal(200_000, 3000, count) - 1000 * np.sign(lots)).astype(int)
    kinds = random.choice(["active", "ioc", "fok", "timed"], count, p=[0.6, 0.15, 0.1, 0.15])
    places, life = random.integers(0, 20, count), timedelta(seconds=30)
    rows = list(zip(places.tolist(), prices.tolist(), lots.tolist(), kinds.tolist(), strict=True))
    began = time.process_time()
    for index, (place, price, volume, kind) in enumerate(rows):
        now = MIDNIGHT + timedelta(milliseconds=index)
        until = now + life if kind == "timed" else None
        orders.submit(Order(str(index), contracts[place], price, volume, kind, until), now)
        try:
            if index % 10 == 0:
                orders.cancel(str(index - 7), now)
            elif index % 10 == 5:
                orders.amend(str(index - 7), now, price_cents=price)
        except NotFoundError:
            pass
        matches += len(orders.take_news()[1])
    rate = count / (time.process_time() - began)
    print(
        f"book: {rate:,.0f} orders a second of CPU; {matches:,} trades, {len(orders.open):,} rest"
    )


def venue_days(days=30):
    """The gateway and the venue in one process: each day 24 curves, a block and 24 orders."""
    portfolio = Portfolio.model_validate(
        {
            "community": "bench",
            "timezone": MARKET.timezone,
            "tariff": {"kind": "dynamic", "currency": "TRY"},
            "trading": {"market": "turkiye", "limits": {"max_position_kw": 5000}},
            "members": [{"id": "a"}],
            "sections": [{"id": "a"}],
            "sites": [{"id": "a", "member": "a", "section": "a"}],
        }
    )
    system = InProcessSystem(Settings.model_construct(cycle_seconds=900), MIDNIGHT)
    system.add(skerry_market_gateway.service.build)
    system.add(partial(venue.build, portfolio=portfolio))
    system.publish(events.PortfolioRevision("bench", 1, portfolio.model_dump_json()))
    prices = np.random.default_rng(0).uniform(1500, 3000, (2, 96 * (days + 2)))
    put_price_history(system, portfolio, MIDNIGHT, *prices)
    began = time.process_time()
    for now in slot_starts(MIDNIGHT, MIDNIGHT + DAY * days):
        system.advance(now)
        if now.minute == 0:
            order = events.IntradayOrder(str(now), now + 2 * HOUR, now + 3 * HOUR, Decimal(3400), 1)
            system.publish(events.IntradayOrders("bench", now, [order]))
        if (now - MIDNIGHT) % DAY == 40 * SLOT:
            starts = MARKET.periods(day := MARKET.day_of(now) + DAY)
            curves = [events.CurveBid(one, [Decimal(0), Decimal(900)], [-5, -9]) for one in starts]
            block = events.BlockBid("diesel", starts[18], starts[22], Decimal(2200), -6)
            system.publish(events.DayAheadBid("bench", now, str(day), day, curves, [block]))
    print(f"gateway and venue: {(time.process_time() - began) / days * 1000:.0f} ms of CPU a day")


if __name__ == "__main__":
    parts = {"auctions": auctions, "book": book, "venue": venue_days}
    for name in sys.argv[1:] or parts:
        parts[name]()
