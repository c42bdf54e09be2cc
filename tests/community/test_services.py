"""Orders, from the RPC through the plan and the devices to the meters and the ledger."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from pydantic import ValidationError

from skerry_domain.community.services import GridService, Terms, verify
from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.lights import Colour
from skerry_domain.slots import SLOT
from skerry_runtime.avro import codec
from skerry_runtime.calls.wire import meter_series, timestamp
from skerry_runtime.events import Readings, Schedule, ServiceDelivery, Setpoints
from skerry_runtime.stubs.bsp.v1 import community_pb2 as pb
from skerry_runtime.stubs.ingest.v1 import ingest_pb2
from skerry_runtime.stubs.settlement.v1 import settlement_pb2
from skerry_twin.replay import Replay
from skerry_twin.script import Order
from skerry_twin.service_orders import ScriptedOrder
from support.plants import at, battery, listen, portfolio, steady_script

# Wear above every price keeps these batteries at rest until they are needed.
RESTING = battery(wear_per_mwh=300, capacity_kwh=20)
TERMS = {"section": "feeder", "price_per_hour": 8, "penalty_per_mwh": 2000, "members_share": 0.75}


def community(*sites, **terms):
    contracts = [{"service": service} | TERMS | terms for service in GridService]
    return portfolio(*sites, dso_services=contracts)


def request(service, start=1, end=2, limit_kw=None, order_id="one", section="feeder"):
    return pb.OrderServiceRequest(
        community="test",
        section=section,
        order_id=order_id,
        service=f"GRID_SERVICE_{service.upper()}",
        start=timestamp(at(start)),
        end=timestamp(at(end)),
        limit_kw=limit_kw,
    )


def ordered(members, asked, hours=2.5, **homes):
    script = steady_script(members, at(0), at(hours), **homes)
    return replace(script, services=(ScriptedOrder(at(0), asked),))


def service_lines(replay):
    span = {"start": timestamp(at(0)), "end": timestamp(at(24))}
    asked = settlement_pb2.ListBillsRequest(community="test", **span)
    bills = replay.system.call(asked, settlement_pb2.ListBillsResponse).bills
    return {
        (bill.member, line.kind): line.amount
        for bill in bills
        for line in bill.lines
        if line.kind.startswith("dso") and Decimal(line.amount)
    }


def test_peak_shaving_changes_the_plan_and_the_setpoints_and_is_paid():
    small = RESTING | {"max_charge_kw": 2.5, "max_discharge_kw": 2.5}
    members = community([RESTING], [small], [])
    replay = Replay(ordered(members, request("peak_shaving", limit_kw=2), load_kw=2))
    plans, setpoints = listen(replay, Schedule), listen(replay, Setpoints)
    proofs = listen(replay, ServiceDelivery)
    replay.step()
    before, after = plans[0].draw_kw.sum(axis=0), plans[-1].draw_kw.sum(axis=0)
    assert (before[4:8], after[4:8]) == (pytest.approx([6] * 4), pytest.approx([2] * 4, abs=0.01))
    outcome = replay.finish()
    assert outcome.flows.draw_kw == pytest.approx([6] * 4 + [2] * 4 + [6] * 2, abs=0.06)
    held = {one.valid_from for event in setpoints for one in event.setpoints if one.reason == "dso"}
    assert (min(held), max(held)) == (at(1), at(1.75))
    [order] = outcome.services
    assert (order.status, order.payment) == (pb.ORDER_STATUS_DELIVERED, "8.00")
    # Three quarters of 8.00, shared two to one by the batteries' power.
    share = "dso_service_share"
    assert service_lines(replay) == {("a", share): "-4.00", ("b", share): "-2.00"}
    avro = codec(ServiceDelivery)
    assert avro.decode(avro.encode(proofs[0])).order == proofs[0].order


def test_a_miss_is_penalised_and_a_corrected_reading_changes_the_verdict():
    members = community([RESTING], max_failures=1)
    replay = Replay(ordered(members, request("peak_shaving", limit_kw=1), load_kw=8))
    proofs, readings = listen(replay, ServiceDelivery), listen(replay, Readings)
    [order] = replay.finish().services
    outdated = [replace(one, issued_at=one.issued_at - SLOT) for one in readings]
    # 8 kW less the battery's 5 is 2 kW too much: 2 kWh at 2.00 each.
    assert (order.status, order.payment, order.penalty) == (pb.ORDER_STATUS_FAILED, "0.00", "4.00")
    assert service_lines(replay) == {("a", "dso_service_penalty"): "3.00"}
    with pytest.raises(BadInputError, match="contract has ended"):
        replay.system.call(request("peak_shaving", 5, 6, 4, "two"), pb.OrderServiceResponse)

    series = meter_series("a", "grid", at(1), [0.25] * 4, [0] * 4, "measured")
    corrected = ingest_pb2.SubmitReadingsRequest(community="test", series=[series])
    replay.system.call(corrected, ingest_pb2.SubmitReadingsResponse)
    replay.system.settle()
    # The first proof and the first readings come again, after their successors.
    for event in (proofs[0], *outdated):
        replay.system.publish(event)
    replay.system.settle()
    assert service_lines(replay) == {("a", "dso_service_share"): "-6.00"}
    replay.system.call(request("peak_shaving", 5, 6, 4, "two"), pb.OrderServiceResponse)


def test_a_run_goes_on_after_its_contract_has_ended():
    script = ordered(community([], max_failures=1), request("backup", 0.25, 0.5), hours=1.5)
    later = ScriptedOrder(at(0.75), request("backup", 1, 1.25, order_id="two"))
    outcome = Replay(replace(script, services=(*script.services, later))).finish()
    assert [order.order_id for order in outcome.services] == ["one"]


@pytest.mark.parametrize("kind", ["battery", "shared_battery"])
def test_backup_holds_the_exchange_at_zero_though_the_forecast_is_wrong(kind):
    members = community([RESTING | {"kind": kind}], [])
    script = ordered(members, request("backup", 0.5, 1), 1.25, load_kw=1.5, history_load_kw=1)
    outcome = Replay(script).finish()
    assert outcome.flows.draw_kw[2:4] == pytest.approx([0, 0], abs=0.05)
    assert outcome.flows.draw_kw[4] > 2.9
    assert outcome.services[0].payment == "4.00"


def test_backup_curtails_what_nothing_can_take():
    members = community([{"kind": "pv", "peak_kw": 8}], [])
    outcome = Replay(ordered(members, request("backup"), pv_kw=[6, 0])).finish()
    assert outcome.flows.draw_kw == pytest.approx([-4] * 4 + [0] * 4 + [-4] * 2, abs=0.05)


def test_a_step_in_the_load_becomes_a_ramp():
    script = ordered(community([RESTING]), request("ramp_reduction", 0.25, 2, 1))
    script.homes.load_kw[:, 4:] = 5
    outcome = Replay(script).finish()
    assert outcome.flows.draw_kw[[3, 8]] == pytest.approx([1, 5], abs=0.05)
    assert np.abs(np.diff(outcome.flows.draw_kw[:8])).max() <= 1.01
    assert outcome.services[0].payment == "14.00"


def test_a_foreseen_step_is_smoothed_in_the_plan():
    script = ordered(community([RESTING]), request("ramp_reduction", 0.25, 3, 1), hours=3)
    script.homes.load_kw[:, 6:] = 5
    replay = Replay(script, knows_future=True)
    plans = listen(replay, Schedule)
    replay.step()
    steps_kw = [np.abs(np.diff(plan.draw_kw.sum(axis=0)[:12])).max() for plan in plans]
    assert steps_kw[0] == pytest.approx(4)
    assert steps_kw[-1] <= 1.001


def test_a_light_outranks_an_order_and_excuses_the_miss():
    light = Order(at(0.25), "feeder", Colour.RED_DOWN, at(1), at(1.5), 2)
    script = replace(ordered(community([RESTING]), request("backup")), orders=(light,))
    outcome = Replay(script).finish()
    assert outcome.flows.draw_kw[4:8] == pytest.approx([2, 2, 0, 0], abs=0.05)
    [order] = outcome.services
    assert (order.status, order.payment, order.penalty) == (
        pb.ORDER_STATUS_UNPROVEN,
        "4.00",
        "0.00",
    )


def test_a_cancelled_order_is_owed_and_paid_to_the_end_of_the_running_quarter_hour():
    replay = Replay(ordered(community([RESTING]), request("backup", 0.25, 2), hours=1.25))
    for _ in range(3):
        replay.step()
    cancel = pb.CancelServiceRequest(community="test", section="feeder", order_id="one")
    for _ in range(2):
        replay.system.call(cancel, pb.CancelServiceResponse)
    outcome = replay.finish()
    assert outcome.flows.draw_kw == pytest.approx([1, 0, 0, 1, 1], abs=0.05)
    assert service_lines(replay) == {("a", "dso_service_share"): "-3.00"}


@pytest.fixture(scope="module")
def booked():
    terms = {"notice_hours": 1, "max_hours": 6}
    contracts = [
        TERMS | terms | {"service": "peak_shaving", "lowest_limit_kw": 2},
        TERMS | terms | {"service": "backup"},
    ]
    members = portfolio([RESTING], dso_services=contracts)
    replay = Replay(ordered(members, request("peak_shaving", limit_kw=3)))
    replay.step()
    return replay.system


def test_an_order_is_safe_to_repeat(booked):
    booked.call(request("peak_shaving", limit_kw=3), pb.OrderServiceResponse)
    listed = booked.call(pb.ListServicesRequest(community="test"), pb.ListServicesResponse)
    assert [order.status for order in listed.orders] == [pb.ORDER_STATUS_OPEN]


@pytest.mark.parametrize(
    ("asked", "error", "cause"),
    [
        (request("peak_shaving", limit_kw=4), ConflictError, "other values"),
        (request("backup", 1.5, 3, order_id="b"), ConflictError, "overlaps the order 'one'"),
        (request("backup", 0.75, 1, order_id="b"), BadInputError, "too soon"),
        (request("backup", 200, 201, order_id="b"), BadInputError, "over a week"),
        (request("backup", 3, 9.25, order_id="b"), BadInputError, "at most 6 hours"),
        (request("backup", 3, 4, 1, "b"), BadInputError, "does not go with backup"),
        (request("backup", 3.1, 4, order_id="b"), BadInputError, "not on a quarter-hour"),
        (request("backup", 3, 4, order_id=""), BadInputError, "order_id must"),
        (request("peak_shaving", 3, 4, None, "b"), BadInputError, "needs limit_kw"),
        (request("peak_shaving", 3, 4, 1, "b"), BadInputError, "under the contract's 2"),
        (request("peak_shaving", 3, 4, np.nan, "b"), BadInputError, "limit_kw must be"),
        (request("ramp_reduction", 3, 4, 1, "b"), NotFoundError, "has no ramp_reduction"),
        (request("backup", 3, 4, section="x"), NotFoundError, "no section 'x'"),
    ],
    ids=lambda one: one if isinstance(one, str) else "",
)
def test_an_order_outside_the_contract_is_refused(booked, asked, error, cause):
    with pytest.raises(error, match=cause):
        booked.call(asked, pb.OrderServiceResponse)


def test_a_verdict_worked_by_hand():
    terms = Terms(Decimal(10), Decimal(1000), Decimal(0), 0.1)
    verdict = verify(GridService.RAMP_REDUCTION, 2, terms, [0, 2.1, -1, None, 5, 5, 9], [5])
    assert verdict.excess_kw == [0, 1.1, None, None, 0, None]
    # Two quarter-hours at 10 an hour, and 0.275 kWh at 1 each.
    assert (verdict.payment, verdict.penalty) == (Decimal("5.00"), Decimal("0.28"))


def test_the_price_grows_with_what_is_shaved():
    contract = TERMS | {"service": "peak_shaving", "reference_kw": 16.3, "price_per_kw_hour": 0.5}
    [parsed] = portfolio([], dso_services=[contract]).dso_services
    assert parsed.terms_for(11.4).price_per_hour == Decimal("10.45")
    assert parsed.terms_for(20).price_per_hour == 8
    with pytest.raises(ValidationError, match="has a contract for peak_shaving already"):
        portfolio([], dso_services=[contract, contract])
