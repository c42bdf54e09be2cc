from dataclasses import replace

import numpy as np
import pytest

from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import SLOT
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.stubs.bsp.v1 import bsp_pb2, tso_pb2
from skerry_runtime.stubs.settlement.v1 import settlement_pb2
from skerry_twin.replay import Replay
from skerry_twin.tso import TsoHistory
from support.plants import at, battery, steady_script
from support.reserve import (
    RESTING,
    activate,
    activations,
    ask,
    awarded,
    draws_kw,
    pool,
    product,
    run_to,
    span,
    statement,
)

IN_ORDER = [{"site": "a", "merit": 2}, {"site": "b", "merit": 1}, {"site": "c", "merit": 3}]


def three(**terms):
    return awarded(pool([RESTING], [RESTING], [RESTING], **{"units": IN_ORDER} | terms))


def test_units_are_called_in_merit_order_and_each_is_proven():
    replay = three()
    assert activate(replay, 7, 4, 4.5).slots[0].dispatched_kw == pytest.approx(7)
    assert draws_kw(replay) == pytest.approx([1 - 2, 1 - 5, 1], abs=0.05)
    run_to(replay, 4.5)
    assert draws_kw(replay) == pytest.approx([1, 1, 1], abs=0.01)
    for slot in activations(replay):
        assert slot.orders[0].delivered_kwh == 7 / 4
        assert [unit.baseline_kw for unit in slot.units] == pytest.approx([1, 1, 1])
        assert [unit.dispatched_kw for unit in slot.units] == pytest.approx([2, 5, 0])
        assert [unit.delivered_kwh for unit in slot.units] == pytest.approx(
            [0.5, 1.25, 0], abs=0.02
        )
    assert len(activations(replay)) == 2


def test_downward_reserve_charges_and_then_curtails():
    community = pool([RESTING], [{"kind": "pv", "peak_kw": 8}], products=[product("down")])
    replay = awarded(community, pv_kw=[0, 6])
    activate(replay, 7, 4, 4.25, product="down")
    assert draws_kw(replay) == pytest.approx([1 + 5, 1 - 6 + 2], abs=0.05)


def test_red_outranks_an_activation_and_the_rest_make_up_for_it():
    replay = three()
    activate(replay, 7, 4, 5)
    light = bsp_pb2.SetLightRequest(
        section="feeder",
        site="b",
        light_id="x",
        colour="COLOUR_RED_DOWN",
        amount_kw=2,
        **span(4, 5),
    )
    ask(replay, light, bsp_pb2.SetLightResponse)
    assert draws_kw(replay) == pytest.approx([1 - 5, 1 + 2, 1 - 4], abs=0.07)
    outcome = replay.finish()
    assert (outcome.delivered_kwh, outcome.reserve.delivered_kwh) == pytest.approx((2, 7))


def test_the_next_in_merit_makes_up_for_a_unit_that_drops_out():
    replay = three()
    activate(replay, 7, 4, 5)
    dropped = replay.world.devices["b", "battery"]
    dropped.is_online, dropped.most_kw = False, 0
    replay.step()
    assert draws_kw(replay) == pytest.approx([1 - 5, 1, 1 - 2], abs=0.05)


def test_a_unit_is_spared_beyond_its_number_and_length_of_activations():
    limited = {"site": "a", "merit": -1, "max_activations_per_day": 2, "max_activation_hours": 0.5}
    replay = awarded(pool([RESTING], [RESTING], units=[limited, {"site": "b"}]))
    for name, (first, end) in {"x": (4, 4.75), "y": (5, 5.25), "z": (6, 6.25)}.items():
        activate(replay, 4, first, end, name)
    replay.finish()
    given = [[unit.delivered_kwh * 4 for unit in slot.units] for slot in activations(replay)]
    assert given == pytest.approx(np.array([[4, 0], [4, 0], [0, 4], [4, 0], [0, 4]]), abs=0.05)


def test_a_late_order_counts_from_its_arrival_and_an_ended_one_to_its_quarter_hour():
    replay = three()
    replay.system.advance(at(4) + SLOT / 3)
    activate(replay, 6, 4, 5)
    for _ in range(2):
        end = tso_pb2.EndActivationRequest(community="test", activation_id="first")
        ask(replay, end, tso_pb2.EndActivationResponse)
    reserve = replay.finish().reserve
    assert (reserve.ordered_kwh, reserve.delivered_kwh) == pytest.approx((1, 1))


@pytest.mark.parametrize(
    ("asked", "error", "cause"),
    [
        ((9, 4, 5), ConflictError, "other values"),
        ((5, 4.5, 6, "more"), ConflictError, "already activated"),
        ((1, 4, 5, "other way", "down"), ConflictError, "activated up"),
        ((13, 6, 7, "much"), BadInputError, r"at most 0\.012"),
        ((float("nan"), 6, 7, "nan"), BadInputError, "power_mw"),
        ((1, 7, 9, "long"), BadInputError, "awarded for"),
        ((1, 3, 5, "past"), BadInputError, "past"),
        ((1, 6, 7, ""), BadInputError, "activation_id"),
        ((1, 6, 7, "x", "sideways"), NotFoundError, "no running award"),
    ],
)
def test_an_activation_can_be_repeated_but_not_contradicted(asked, error, cause):
    replay = three(products=[product(), product("down")])
    assert activate(replay, 8, 4, 5) == activate(replay, 8, 4, 5)
    with pytest.raises(error, match=cause):
        activate(replay, *asked)


def test_a_shortfall_is_penalised_and_the_owners_are_paid_on_their_bills():
    replay = awarded(pool([RESTING], [RESTING], penalty_per_mwh=2000, owners_share=0.5))
    dead = replay.world.devices["b", "battery"]
    dead.is_online, dead.most_kw = False, 0
    activate(replay, 10, 4, 6)
    bills, money = replay.finish().bills, statement(replay)
    # 0.01 MW at 1,000; 0.01 MWh at 400, less the tariff's 50; 0.01 MWh missed at 2,000.
    lines = money.capacity, money.energy, money.tariff_correction, money.penalties
    assert lines == ("10.00", "4.00", "-0.48", "-20.00")
    # Each has 2.50 of the capacity and bears 5.00 of the penalty. Only a gave energy: 8 x 0.22.
    assert [(owner.member, owner.amount) for owner in money.owners] == [
        ("a", "-0.78"),
        ("b", "-2.54"),
    ]
    assert (money.total, money.operator) == ("-6.48", "-3.16")
    assert [(bill.lines[2].kind, bill.lines[2].amount) for bill in bills] == [
        ("reserve_share", "0.78"),
        ("reserve_share", "2.54"),
    ]


@pytest.mark.parametrize(("marginal_per_mw_hour", "kwh"), [(250, (2 + 5) / 4), (249, 0)])
def test_the_twins_tso_takes_what_its_history_puts_in_merit(marginal_per_mw_hour, kwh):
    def both(up):
        return {Direction.UP: np.array(up, dtype=float), Direction.DOWN: np.zeros(len(up))}

    history = TsoHistory(
        at(4), both([0.002, 90, 90, 0]), both([400, 500, 399, 900]), both([marginal_per_mw_hour])
    )
    script = replace(steady_script(pool([RESTING]), at(3), at(6)), tso=history)
    reserve = Replay(script).finish().reserve
    assert (reserve.ordered_kwh, reserve.delivered_kwh) == pytest.approx((kwh, kwh))
    # Paid as bid, for two of the four hours.
    assert reserve.capacity == ("2.50" if kwh else "0.00")


def test_activated_energy_is_no_imbalance():
    replay = awarded(pool([RESTING], more={"imbalance": {"rules": "single"}}))
    prices = [100] * 4
    both = {"system_price_per_mwh": prices, "day_ahead_price_per_mwh": prices}
    hour = {"community": "test", "start": timestamp(at(4))}
    ask(replay, settlement_pb2.SubmitSystemPricesRequest(currency="EUR", **hour, **both), None)
    activate(replay, 4, 4, 5)
    replay.finish()
    request = settlement_pb2.GetImbalanceRequest(
        community="test", first_day="2025-03-03", last_day="2025-03-03"
    )
    [group] = ask(replay, request, None).groups
    # The meter shows 3 kWh fed in, but the home's own unbought 1 kWh is all that is open.
    assert (float(group.total.short_kwh), float(group.total.long_kwh)) == pytest.approx(
        (1, 0), abs=0.02
    )


def test_a_large_batterys_first_activation_is_not_taken_for_a_spike():
    large = battery(capacity_kwh=4000, max_charge_kw=1000, max_discharge_kw=1000, wear_per_mwh=300)
    replay = awarded(pool([large]))
    activate(replay, 1000, 4, 4.25)
    assert replay.finish().reserve.delivered_kwh == pytest.approx(250)
