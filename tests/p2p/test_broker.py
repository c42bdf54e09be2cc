import numpy as np
import pytest
from scipy.optimize import linprog

from skerry_domain.assets import Battery
from skerry_domain.errors import UnavailableError
from skerry_domain.lights import Colour
from skerry_domain.sites import Premises
from skerry_edge.broker.agent import LastOrdered
from skerry_edge.broker.experience import Chance, MarketExperience
from skerry_edge.broker.strategy import Horizon, Strategy
from skerry_runtime.events import (
    BrokerOutlook,
    BrokerPlans,
    P2pContracts,
    P2pOrders,
    P2pQuote,
    P2pResult,
    P2pSiteResult,
    Schedule,
)
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.stores.store import MemoryStore
from skerry_twin.p2p_outcome import listed_contracts
from skerry_twin.replay import Replay
from skerry_twin.script import Order, put_portfolio
from support.plants import PEAK, at, battery, listen, portfolio, steady_script


def strategy(spec, rest_kw, buy, sell, selling=None, **site):
    rest_kw, buy, sell = np.broadcast_arrays(
        *(np.array(one, float) for one in (rest_kw, buy, sell))
    )
    nothing = Chance(np.zeros(len(buy)), np.full(len(buy), 0.25))
    spec = Battery(**spec)
    horizon = Horizon(rest_kw, buy, sell, selling or nothing, nothing)
    return Strategy(Premises(id="a", assets=(spec,), **site), spec, horizon)


def least_cost(spec, rest_kw, buy, sell, energy_kwh, final_worth):
    """By a linear programme over drawn, fed, charged and discharged power."""
    slots = len(buy)
    one, up_to = np.eye(slots), np.tril(np.ones((slots, slots))) / 4
    into, out = spec["charge_efficiency"], 1 / spec["discharge_efficiency"]
    stored = np.hstack([0 * one, 0 * one, into * up_to, -out * up_to])
    wear = np.full(slots, spec["wear_per_mwh"])
    return linprog(
        np.concatenate([buy, -sell, 0 * wear, wear]) / 4 - final_worth * stored[-1],
        A_ub=np.vstack([stored, -stored]),
        b_ub=np.repeat([spec["capacity_kwh"] - energy_kwh, energy_kwh - spec["min_kwh"]], slots),
        A_eq=np.hstack([one, -one, -one, one]),
        b_eq=rest_kw,
        bounds=[(0, None)] * 2 * slots
        + [(0, spec["max_charge_kw"])] * slots
        + [(0, spec["max_discharge_kw"])] * slots,
    ).fun


@pytest.mark.parametrize("seed", range(8))
def test_its_decisions_earn_what_a_linear_programme_does_and_keep_the_batterys_limits(seed):
    random = np.random.default_rng(seed)
    spec = battery(
        min_kwh=random.uniform(0, 2),
        max_charge_kw=random.uniform(1, 6),
        max_discharge_kw=random.uniform(1, 6),
        charge_efficiency=random.uniform(0.85, 1),
        discharge_efficiency=random.uniform(0.85, 1),
        wear_per_mwh=random.uniform(0, 60),
    )
    rest_kw = np.repeat(random.normal(0.3, 2, 24), 4)
    buy = np.repeat(random.uniform(100, 500, 24), 4)
    sell = buy * random.uniform(0.1, 1)
    decided, energy_kwh, cost = strategy(spec, rest_kw, buy, sell), 5.0, 0
    for slot in range(96):
        power_kw = np.clip(-rest_kw[slot], *decided.band_kw(slot, energy_kwh))
        loss = spec["charge_efficiency"] if power_kw > 0 else 1 / spec["discharge_efficiency"]
        energy_kwh += power_kw * loss / 4
        assert -spec["max_discharge_kw"] <= power_kw <= spec["max_charge_kw"]
        assert spec["min_kwh"] - 1e-9 <= energy_kwh <= 10 + 1e-9
        draw_kw = rest_kw[slot] + power_kw
        cost += draw_kw * (buy if draw_kw > 0 else sell)[slot] / 4
        cost += max(-power_kw, 0) * spec["wear_per_mwh"] / 4
    worth = (buy.min() - spec["wear_per_mwh"]) * spec["discharge_efficiency"] * 0.99
    idle = rest_kw @ np.where(rest_kw > 0, buy, sell) / 4
    best = least_cost(spec, rest_kw, buy, sell, 5.0, worth)
    assert 0.99 < (idle - cost + worth * (energy_kwh - 5)) / (idle - best) <= 1 + 1e-6


@pytest.mark.parametrize(("wear", "power_kw"), [(0, 4), (99, 4), (101, 0)])
def test_it_charges_for_a_peak_only_if_the_spread_pays_for_the_wear(wear, power_kw):
    decided = strategy(battery(wear_per_mwh=wear), [0, 4], [200, 300], 0)
    assert decided.band_kw(0, 0)[0] == pytest.approx(power_kw)


def test_it_charges_early_where_the_connection_cannot_carry_it_all_at_once():
    decided = strategy(battery(), [0, 0, 4], [110, 100, 300], 0, max_import_kw=3)
    assert decided.worth.plan_kw(0) == pytest.approx([1, 3, -4])


def test_it_charges_for_neighbours_who_have_bought_at_that_hour_before():
    def first_kw(room_kw):
        selling = Chance(np.array([0, room_kw]), np.array([0.75, 0.75]))
        return strategy(battery(), 0, [150, 450], 50, selling).band_kw(0, 0)[0]

    assert (first_kw(0), first_kw(2)) == pytest.approx((0, 2))


def test_it_learns_from_its_trades_and_from_bids_that_were_left_but_not_from_useless_ones():
    result = P2pSiteResult("a", -0.25, 350, bid=P2pQuote(150, 0.25), offer=P2pQuote(450, 9))
    learnt = MarketExperience.none().after(7, (450, 50), result)
    times = np.array([7, 8])
    assert np.array(learnt.selling.chance(times, 0.9)) == pytest.approx(
        np.array([[2, 0], [0.5, 0.9]]), abs=1e-4
    )
    assert not learnt.buying.chance(times, 0.1).room_kw.any()


def neighbours(start, end, **more):
    """a has a brokered battery and no load, and b draws 2 kW. Buying costs 500 from 18 to 20."""
    community = portfolio([battery()], [], tariff=PEAK, p2p={"brokered": ["a"]})
    script = steady_script(community, at(start), at(end), load_kw=[0, 2], **more)
    return Replay(script, knows_future=True)


def battery_kw(replay):
    return replay.world.devices["a", "battery"].measure().power_kw


def test_it_sells_a_neighbour_its_charge_in_the_peak_and_the_central_plan_counts_on_it():
    replay = neighbours(17, 45)
    schedules = listen(replay, Schedule)
    outcome = replay.finish()
    # b bids for three quarters of its 2 kW, through both days' peaks.
    assert outcome.p2p.delivered_kwh[4:12] == pytest.approx(0.375)
    assert outcome.p2p.delivered_kwh[100:108] == pytest.approx(0.375)
    assert outcome.p2p.penalties == 0
    lines = {line.kind: float(line.amount) for line in outcome.bills[0].lines}
    assert lines["p2p_sold"] < -6 * 0.3875 + 0.01
    [plan] = [one for one in schedules if one.issued_at == at(42)]
    assert plan.storage_keys == []
    assert plan.draw_kw[0, 0] < 0


def test_a_light_outranks_a_contract_and_spares_the_penalty():
    light = Order(at(18.25), "feeder", Colour.RED_DOWN, at(18.25), at(18.5), 3.0, None)
    replay = neighbours(17, 19, orders=(light,))
    for _ in range(5):
        replay.step()
    assert battery_kw(replay) == pytest.approx(-1.5)
    replay.step()
    assert battery_kw(replay) > 0
    outcome = replay.finish()
    assert outcome.delivered_kwh == pytest.approx(0.75)
    assert (outcome.p2p.contracted_kwh[5], outcome.p2p.delivered_kwh[5]) == (0.375, 0)
    assert (outcome.p2p.penalties, outcome.p2p.lowest_reputation) == (0, 1)


def test_switching_it_off_in_the_portfolio_ends_the_orders_and_returns_the_battery():
    replay = neighbours(17, 20)
    placed, schedules = listen(replay, P2pOrders), listen(replay, Schedule)
    for _ in range(5):
        replay.step()
    put_portfolio(replay.system, portfolio([battery()], [], tariff=PEAK))
    for _ in range(4):
        replay.step()
    assert max(one.start for one in placed) == at(18.25)
    assert schedules[-1].storage_keys == [("a", "battery")]


def test_without_outlooks_it_stops_after_two_hours_and_the_plan_takes_the_battery_back():
    replay = neighbours(15, 20)
    placed, schedules = listen(replay, P2pOrders), listen(replay, Schedule)
    replay.step()
    publish = replay.system.publish
    replay.system.publish = lambda event: isinstance(event, BrokerOutlook) or publish(event)
    replay.finish()
    assert max(one.start for one in placed) == at(17.25)
    assert [bool(one.storage_keys) for one in schedules if one.issued_at == at(17)] == [False]
    assert schedules[-1].storage_keys == [("a", "battery")]


def test_the_box_keeps_control_when_its_orders_cannot_be_sent():
    community = portfolio([battery()], tariff=PEAK, p2p={"brokered": ["a"]})
    replay = Replay(steady_script(community, at(17), at(20), load_kw=3), knows_future=True)
    publish = replay.system.publish

    def refuse(event):
        if isinstance(event, P2pOrders | BrokerPlans):
            raise UnavailableError("the key is not yet registered")
        publish(event)

    replay.system.publish = refuse
    assert replay.finish().flows.draw_kw[4:12] == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("kind", [BrokerOutlook, P2pResult, LastOrdered])
def test_the_box_keeps_control_when_the_agent_cannot_write_to_its_disk(monkeypatch, kind):
    put = MemoryStore.put

    def refuse(store, key, document):
        if isinstance(document, kind):
            raise UnavailableError("the disk is full")
        put(store, key, document)

    monkeypatch.setattr(MemoryStore, "put", refuse)
    community = portfolio([battery()], tariff=PEAK, p2p={"brokered": ["a"]})
    replay = Replay(steady_script(community, at(17.5), at(19), load_kw=2), knows_future=True)
    assert replay.finish().flows.draw_kw[2:] == pytest.approx(0, abs=0.05)


def test_with_short_cycles_orders_precede_the_gate_and_the_contract_starts_on_time(monkeypatch):
    def by_the_minute(settings, start):
        return InProcessSystem(settings.model_copy(update={"cycle_seconds": 60}), start)

    monkeypatch.setattr("skerry_twin.replay.InProcessSystem", by_the_minute)
    replay = neighbours(17.5, 19)
    placed, cleared = listen(replay, P2pOrders), listen(replay, P2pContracts)
    replay.step()
    seen = {}
    for minute in range(-29, 18):
        replay.system.advance(at(18 + minute / 60))
        counts = [sum(one.start == at(18) for one in events) for events in (placed, cleared)]
        seen[minute] = (*counts, round(battery_kw(replay), 2))
    assert [seen[minute] for minute in (-7, -6, -4, -3, -1, 0, 14)] == [
        *[(0, 0, 0), (1, 0, 0), (1, 0, 0), (1, 1, 0), (1, 1, 0)],
        *[(1, 1, -1.5), (1, 1, -1.5)],
    ]
    [contract] = listed_contracts(replay.system, "test", at(18), at(18.25))
    assert float(contract.delivered_kwh) == pytest.approx(0.375)
