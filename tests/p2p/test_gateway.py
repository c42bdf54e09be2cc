from dataclasses import replace
from decimal import Decimal

import pytest

from skerry_domain.errors import BadInputError
from skerry_runtime.events import FlexibilityRequest, FlexibilityRequests, GridState, Light
from skerry_runtime.security.signing import BadSignatureError
from support.p2p import Community, orders, street
from support.plants import at, portfolio

SELL, BUY = ("sell", 1, 80), ("buy", 1, 160)


def light(colour, section="feeder", site=None, issued=0):
    lit = Light(section, "one", colour, at(1), at(2), None, [None] * 4, site)
    return GridState("test", at(issued), [lit])


def causes(community):
    return [refusal.cause for result in community.results for refusal in result.refusals]


@pytest.mark.parametrize(("pricing", "prices"), [("buyer", (150, 120)), ("uniform", (120, 120))])
def test_the_papers_example_becomes_two_contracts(pricing, prices):
    trades = Community(street(p2p={"pricing": pricing})).auction(
        1,
        orders(1, "a", ("sell", 10, 100)),
        orders(1, "b", ("buy", 8, 120)),
        orders(1, "c", ("buy", 6, 150)),
    )
    assert trades == [("a", "c", 6, prices[0]), ("a", "b", 4, prices[1])]


def test_the_gate_closes_once_and_late_or_repeated_orders_change_nothing():
    community = Community(street())
    first = orders(1, "a", SELL)
    community.go_to(1, -5)
    community.send(first, first, orders(1, "a", ("sell", 5, 60)), orders(1, "b", ("buy", 3, 160)))
    community.go_to(1, -4)
    assert community.contracts == []
    community.go_to(1, -3)
    community.send(first, orders(1, "c", SELL))
    community.go_to(1, -1)
    community.go_to(1, 13)
    [event] = community.contracts
    assert [contract.energy_kwh for contract in event.contracts] == [1]


def test_orders_whose_gate_the_gateway_missed_are_never_cleared():
    community = Community(street())
    community.send(orders(1, "a", SELL), orders(1, "b", BUY))
    community.go_to(1, 13)
    assert community.contracts == []


def changed(placed, **changes):
    return replace(placed, orders=[placed.orders[0]._replace(**changes)])


@pytest.mark.parametrize(
    "forged",
    [
        orders(1, "a", SELL, signer="b"),
        changed(orders(1, "a", SELL), signature=None),
        changed(orders(1, "a", SELL), price_per_mwh=Decimal(1)),
        changed(orders(1, "a", SELL), energy_kwh=Decimal("1.000001")),
        replace(orders(0.75, "a", SELL), start=at(1)),
    ],
    ids=["another's key", "unsigned", "other price", "other energy", "other quarter-hour"],
)
def test_a_forged_order_is_refused_and_leaves_room_for_the_true_one(forged):
    community = Community(street())
    with pytest.raises(BadSignatureError):
        community.send(forged)
    assert community.auction(1, orders(1, "a", SELL), orders(1, "b", BUY)) == [("a", "b", 1, 160)]


@pytest.mark.parametrize("hour", [1.1, 25])
def test_orders_off_the_quarter_hour_or_far_ahead_are_bad_input(hour):
    with pytest.raises(BadInputError, match="within the next 24 hours"):
        Community(street()).send(orders(hour, "a", SELL))


@pytest.mark.parametrize(
    ("placed", "cause"),
    [
        (orders(1, "a", SELL, box="c"), "not this box's"),
        (orders(1, "c", SELL), "does not take part"),
        (orders(1, "d", SELL), "does not take part"),
        (orders(1, "e", SELL), "does not take part"),
        (orders(1, "f", SELL), "does not take part"),
        (orders(1, "a", ("sell", 0, 80)), "above 0"),
        (orders(1, "a", ("sell", -1, 80)), "above 0"),
        (orders(1, "a", ("lend", 1, 80)), "buy or sell"),
        (orders(1, "a", ("sell", 1, 80.001)), "hundredths"),
        (orders(1, "a", ("sell", 1, -1e10)), "hundredths"),
        (orders(1, "a", ("sell", 1.01, 80)), "cannot carry"),
        (orders(1, "a", ("buy", 1, 10), SELL), "either buys or sells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_order_that_breaks_a_rule_is_refused_with_its_cause(placed, cause):
    sites = [{"box": "a", "max_export_kw": 4}, *({"box": box} for box in "bcdef")]
    members = [{"id": name} for name in "abcf"]
    members += [{"id": "d", "consent": "none"}, {"id": "e", "last_day": "2025-03-02"}]
    sharing = [{"id": "roof", "plant": "f", "method": "pro_rata", "participants": ["c"]}]
    terms = {"sites": list("abdef")}
    community = Community(portfolio(*sites, members=members, sharing=sharing, p2p=terms))
    assert community.auction(1, placed, orders(1, "b", BUY)) == []
    [given] = causes(community)
    assert cause in given


@pytest.mark.parametrize(
    ("colour", "may_buy", "may_sell"),
    [
        ("green", True, True),
        ("yellow_up", False, True),
        ("red_up", False, True),
        ("yellow_down", True, False),
        ("red_down", True, False),
        ("blocked", False, False),
    ],
)
def test_no_trade_pushes_against_a_light(colour, may_buy, may_sell):
    sections = [{"id": "feeder"}, {"id": "lane", "parent": "feeder"}, {"id": "other"}]
    sites = {"box": "a", "section": "lane"}, {"box": "b", "section": "other"}
    community = Community(portfolio(*sites, sections=sections, p2p={}))
    community.send(light(colour))
    assert bool(community.auction(1, orders(1, "a", BUY), orders(1, "b", SELL))) == may_buy
    assert (
        bool(community.auction(1.75, orders(1.75, "a", SELL), orders(1.75, "b", BUY))) == may_sell
    )
    assert len(causes(community)) == 2 - may_buy - may_sell
    assert community.auction(2, orders(2, "a", BUY), orders(2, "b", SELL))


@pytest.mark.parametrize(
    ("bound", "excused"),
    [
        (light("red_up"), ["b"]),
        (light("blocked", site="a"), ["a"]),
        (light("red_up", site="c"), []),
        (
            FlexibilityRequests(
                "test", at(1), [FlexibilityRequest("reserve", None, at(1), 5, None)]
            ),
            ["a"],
        ),
    ],
    ids=["on all", "on the seller", "elsewhere", "an activation"],
)
def test_a_bound_that_comes_after_the_gate_excuses_those_it_hinders(bound, excused):
    community = Community(street())
    community.auction(1, orders(1, "a", SELL), orders(1, "b", BUY))
    community.go_to(1, 7)
    community.send(bound, bound)
    assert len(community.contracts) == 1 + bool(excused)
    assert community.contracts[-1].excused == excused


def test_ties_fall_to_each_site_in_turn_however_the_orders_arrive():
    def winners(sellers):
        community = Community(street())
        return [
            community.auction(
                hour, *(orders(hour, s, SELL) for s in sellers), orders(hour, "c", BUY)
            )[0][0]
            for hour in range(1, 21)
        ]

    assert winners("ab") == winners("ba")
    assert 4 < winners("ab").count("a") < 16
