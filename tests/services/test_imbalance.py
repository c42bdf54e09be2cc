from decimal import Decimal

import numpy as np
import pytest

import skerry_settlement.service
from skerry_domain.errors import BadInputError, NotFoundError
from skerry_domain.slots import HOUR
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import (
    Imbalances,
    MeterRun,
    PortfolioRevision,
    Position,
    Readings,
    Trade,
    Trades,
)
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.service import Subscription
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb
from support.plants import MIDNIGHT, at, portfolio

SUPPLIERS = [{"id": "north", "balance_group": "pool"}, {"id": "south"}]


@pytest.fixture
def system():
    community = portfolio(
        [],
        {"supplier": "north"},
        {"supplier": "south"},
        imbalance={"rules": "turkiye", "balance_group": "pool", "suppliers": SUPPLIERS},
    )
    system = InProcessSystem(Settings.model_construct(), at(24))
    system.add(skerry_settlement.service.build)
    system.issued = []
    system.subscribe(Subscription(Imbalances, system.issued.append))
    system.publish(PortfolioRevision("test", 1, community.model_dump_json()))
    system.settle()
    return system


def read(system, site, *net_kwh):
    drawn, fed = np.maximum([net_kwh, np.negative(net_kwh)], 0.0)
    system.publish(Readings("test", [MeterRun(MIDNIGHT, site, "grid", "measured", drawn, fed)]))


def send_prices(system, system_price, **changes):
    request = {
        "community": "test",
        "currency": "EUR",
        "start": timestamp(MIDNIGHT),
        "system_price_per_mwh": [system_price] * 4,
        "day_ahead_price_per_mwh": [2500] * 4,
    }
    system.call(pb.SubmitSystemPricesRequest(**request | changes), pb.SubmitSystemPricesResponse)


def hold(system, supplier, energy_kwh):
    request = pb.SubmitPositionRequest(
        community="test", supplier=supplier, start=timestamp(MIDNIGHT), energy_kwh=energy_kwh
    )
    system.call(request, pb.SubmitPositionResponse)


def test_an_hour_is_netted_by_group_and_revised_by_what_comes_late(system):
    # The community sold 400 kWh and fed in 300, so it is 100 short. North is 40 long.
    system.publish(Position("test", MIDNIGHT, MIDNIGHT.date(), MIDNIGHT, np.full(4, -100.0)))
    sale = Trade(at(0), "1", at(1), "bid", "day_ahead", Decimal(-400), Decimal(2500), "EUR", at(0))
    system.publish(Trades("test", [sale, sale]))
    read(system, "a", -150, -50, -50, -50)
    read(system, "b", 10, 10, 10, 10)
    read(system, "c", 5, 5, 5)
    hold(system, "north", [20] * 4)
    send_prices(system, 3000)
    system.advance(at(24))
    [day] = system.issued
    pool, south = day.groups
    assert (pool.total.short_kwh, pool.total.long_kwh) == (60, 0)
    assert (pool.total.amount, pool.total.cost) == (Decimal("185.40"), Decimal("35.40"))
    assert [(one.name, str(one.amount), str(one.amount_alone)) for one in pool.suppliers] == [
        ("test", "309.00", "309.00"),
        ("north", "-123.60", "-97.00"),
    ]
    assert (pool.settled_periods, south.settled_periods, south.missing_periods) == (1, 0, 24)
    assert [(one.market, one.trades, one.amount) for one in day.turnover] == [
        ("day_ahead", 1, -1000)
    ]

    read(system, "c", 5, 5, 5, 5)
    system.advance(at(25))
    send_prices(system, 2000)
    system.advance(at(26))
    send_prices(system, 2000)
    read(system, "c", 5, 5, 5, 5)
    system.advance(at(26) + HOUR)
    assert [(one.revision, str(one.groups[1].total.amount)) for one in system.issued] == [
        (1, "0.00"),
        (2, "61.80"),
        (3, "51.50"),
    ]
    request = pb.GetImbalanceRequest(
        community="test", first_day="2025-03-02", last_day="2025-03-03", with_periods=True
    )
    pool = system.call(request, pb.GetImbalanceResponse).groups[0]
    assert (pool.total.amount, pool.missing_periods) == ("154.50", 47)
    assert [one.imbalance_price_per_mwh for one in pool.periods] == [2575]


def test_wrong_prices_and_positions_are_refused(system):
    with pytest.raises(BadInputError, match="currency must be EUR"):
        send_prices(system, 1, currency="TRY")
    with pytest.raises(BadInputError, match=r"system_price_per_mwh\[0\] is nan"):
        send_prices(system, np.nan)
    with pytest.raises(BadInputError, match="comes from the market gateway"):
        hold(system, "test", [1])
    with pytest.raises(NotFoundError, match="no supplier 'east'"):
        hold(system, "east", [1])
