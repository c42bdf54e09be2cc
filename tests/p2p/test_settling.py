import json
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from skerry_cli.commands.p2p import app
from skerry_cli.p2p import running
from skerry_domain.p2p.delivery import Counted, judge
from skerry_runtime.security.signing import Signature
from skerry_runtime.stubs.settlement.v1 import p2p_pb2 as pb
from skerry_runtime.stubs.settlement.v1.kpi_pb2 import GetKpisRequest, GetKpisResponse
from skerry_settlement.p2p import api
from skerry_settlement.p2p.records import for_the_log
from skerry_twin.p2p_outcome import listed_contracts
from support.p2p import CheckedKeys, Community, orders, readings, street
from support.plants import at


def traded(community):
    """a sells 60 kWh to c at 150 and 40 kWh to b at 120. The tariff is 200 and 50."""
    community.auction(
        1,
        orders(1, "a", ("sell", 100, 100)),
        orders(1, "b", ("buy", 80, 120)),
        orders(1, "c", ("buy", 60, 150)),
    )
    return community


def contracts(community, member=""):
    return list(listed_contracts(community.system, "test", at(0), at(24), member))


def reputations(community, member=""):
    request = pb.ListP2pReputationsRequest(community="test", member=member)
    answer = community.system.call(request, pb.ListP2pReputationsResponse)
    return {one.site: one.reputation for one in answer.reputations}


def test_kept_contracts_move_their_energy_from_the_retailer_to_the_neighbours():
    community = traded(Community(street()))
    community.meter(1, a=-110, b=80, c=60)
    assert community.bills() == {
        "a": {"energy_fed_in": -0.5, "p2p_sold": -13.8},
        "b": {"energy_drawn": 8, "p2p_bought": 4.8},
        "c": {"p2p_bought": 9},
    }
    assert reputations(community) == {"a": 1, "b": 1, "c": 1}


def test_the_cost_in_the_kpis_is_what_the_members_pay_after_their_trades():
    community = traded(Community(street()))
    community.meter(1, a=-110, b=80, c=60)
    request = GetKpisRequest(community="test", period={"start": at(1), "end": at(1.25)})
    [cost] = [
        one for one in community.system.call(request, GetKpisResponse).kpis if one.name == "cost"
    ]
    # 40 kWh at 200, less 10 at 50. Without the trades, 140 and 110.
    assert (cost.value, cost.baseline) == (7.5, 22.5)


def test_each_side_pays_the_other_for_what_it_missed_beyond_the_tolerance():
    community = traded(Community(street()))
    community.meter(1, a=-50, b=10, c=60)
    # a gives half: 30 to c and 20 to b, which is 24 and 16 short of 90%. b takes 10, 26 short.
    assert community.bills() == {
        "a": {"energy_fed_in": -0.5, "p2p_sold": -5.7, "p2p_penalty": 2, "p2p_compensation": -1.3},
        "b": {"p2p_bought": 1.2, "p2p_penalty": 1.3, "p2p_compensation": -0.8},
        "c": {"energy_drawn": 6, "p2p_bought": 4.5, "p2p_compensation": -1.2},
    }
    assert reputations(community) == {"a": round(61 / 101, 2), "b": round(15 / 41, 2), "c": 1}
    assert reputations(community, "b").keys() == {"b"}
    assert [one.buyer.member for one in contracts(community, "b")] == ["b"]


def test_a_contract_waits_for_true_readings_and_follows_their_correction():
    community = traded(Community(street()))
    community.meter(1, a=-100, c=60)
    community.send(readings(1, 1.3, "filled", b=0))
    community.go_to(1.5)
    assert [one.is_settled for one in contracts(community)] == [True, False]
    community.send(readings(1, 2, b=0))
    community.go_to(2)
    assert community.bills()["b"] == {"p2p_penalty": 1.8}
    community.send(readings(1, 3, b=40))
    community.go_to(3)
    assert community.bills()["b"] == {"p2p_bought": 4.8}
    assert reputations(community)["b"] == 1


def test_a_bad_actor_is_served_last_until_its_record_has_aged():
    community = Community(street(p2p={"reputation_days": 1}))

    def seller(hour):
        cheap, dear = orders(hour, "a", ("sell", 9, 60)), orders(hour, "b", ("sell", 9, 90))
        [trade] = community.auction(hour, cheap, dear, orders(hour, "c", ("buy", 9, 150)))
        return trade[0]

    assert seller(1) == "a"
    community.meter(1, a=0, b=0, c=9)
    assert [seller(3), seller(47), seller(49)] == ["b", "b", "a"]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.permutations(range(10)))
def test_replaying_and_reordering_events_changes_no_bill_or_reputation(order):
    [first] = traded(Community(street())).contracts
    events = [
        first,
        replace(first, revision=2, excused=["b"]),
        readings(1, 2, a=-100, b=10),
        readings(1, 2, c=60),
        readings(1, 3, a=-50),
    ] * 2
    community = Community(street())
    for minute, index in enumerate(order):
        community.send(events[index])
        community.go_to(3, minute)
    # As in the case worked out above, but b pays no penalty.
    assert community.bills() == {
        "a": {"energy_fed_in": -0.5, "p2p_sold": -5.7, "p2p_penalty": 2},
        "b": {"p2p_bought": 1.2, "p2p_compensation": -0.8},
        "c": {"energy_drawn": 6, "p2p_bought": 4.5, "p2p_compensation": -1.2},
    }
    assert reputations(community) == {"a": 0.6, "b": 1, "c": 1}


def test_the_logged_contract_proves_what_each_box_ordered():
    [event] = traded(Community(street())).contracts
    terms = for_the_log(event, event.contracts[0]).terms
    for side, box, fields in (
        ("sell_order", "a", ["a", 0, "sell", "100.000000", "100.000000"]),
        ("buy_order", "c", ["c", 0, "buy", "60.000000", "150.000000"]),
    ):
        text, proof = terms[side]["text"], terms[side]["signature"]
        assert json.loads(text) == ["test", "2025-03-03T01:00:00Z", *fields, "EUR"]
        signature = Signature(**proof | {"value": bytes.fromhex(proof["value"])})
        CheckedKeys().verify(signature, "p2p-order", text.encode(), subject=f"box:test/{box}")


def test_pages_of_contracts_lose_and_repeat_none(monkeypatch):
    monkeypatch.setattr(api, "_PAGE", 3)
    community = Community(street())
    for hour in range(1, 6):
        buyers = (orders(hour, site, ("buy", 1, 150)) for site in "bc")
        community.auction(hour, orders(hour, "a", ("sell", 2, 60)), *buyers)
    ids = [f"2025-03-03T0{hour}:00:00Z/{n}" for hour in range(1, 6) for n in (1, 2)]
    assert [one.id for one in contracts(community)] == ids


class Promise(NamedTuple):
    seller: str
    buyer: str
    energy_kwh: Decimal
    tolerance: Decimal


kwh = st.integers(0, 3000).map(lambda wh: Decimal(wh) / 1000)
promises = st.builds(
    Promise,
    st.sampled_from("ab"),
    st.sampled_from("xyz"),
    kwh.filter(bool),
    st.just(Decimal("0.1")),
)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    st.lists(promises, min_size=1, max_size=8),
    st.fixed_dictionaries({site: st.builds(Counted, kwh, kwh) for site in "abxyz"}),
)
def test_no_site_trades_more_than_its_meter_counted_or_is_short_through_another(made, meters):
    verdicts = judge(made, meters)
    for site, counted in meters.items():
        own = [(one, verdict) for one, verdict in zip(made, verdicts, strict=True) if site in one]
        is_seller = site in "ab"
        metered = counted.export_kwh if is_seller else counted.import_kwh
        contracted = sum(one.energy_kwh for one, _ in own)
        assert sum(verdict.delivered_kwh for _, verdict in own) <= min(metered, contracted)
        short = sum(v.seller_short_kwh if is_seller else v.buyer_short_kwh for _, v in own)
        expected = max(0.9 * float(contracted) - float(metered), 0)
        assert float(short) == pytest.approx(expected, abs=1e-5)


def test_the_commands_show_contracts_and_reputations(monkeypatch):
    community = traded(Community(street()))
    community.meter(1, a=-50, c=60)
    monkeypatch.setattr(running, "connect_as", lambda *_: (community.system, "test"))

    def run(*arguments):
        answer = CliRunner().invoke(app, arguments, catch_exceptions=False)
        return [" ".join(line.split()) for line in answer.stdout.splitlines()]

    assert run("contracts", "--end", "2025-03-03T02:00Z")[2:] == [
        "2025-03-03T01:00:00Z/1 a c 60.000 150.00 30.000 4.50 1.20",
        "2025-03-03T01:00:00Z/2 a b 40.000 120.00 - - -",
        "",
        "2 contracts, of which 1 wait for readings.",
    ]
    assert run("reputations", "--member", "a")[1:] == ["a 0.61 good 60.000 24.000"]
