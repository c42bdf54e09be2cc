"""One plant on Apache Kafka, PostgreSQL and Modbus, for an evening with a red light and reserve."""

import json
import urllib.error
import urllib.parse
import urllib.request
import uuid
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from skerry_cli.demo.day import with_evening_light
from skerry_cli.demo.live_run import LiveRun
from skerry_cli.readers.hints import Hints
from skerry_cli.scenarios.model import Scenario
from skerry_cli.scenarios.scripting import synthetic_history, write_script
from skerry_cli.stack.conductor import Conductor
from skerry_cli.stack.plant import running_plant
from skerry_domain.errors import DeniedError, UnauthenticatedError
from skerry_domain.fleet import Fleet
from skerry_domain.reserve.capacity import Direction
from skerry_domain.reserve.terms import Reserve
from skerry_domain.slots import HOUR, SLOT
from skerry_runtime.avro import codec
from skerry_runtime.bus import kafka
from skerry_runtime.calls.rpc import Client
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import TOPICS, DeadLetter, Forecast, Setpoints
from skerry_runtime.settings import Settings
from skerry_runtime.stores.database import connect
from skerry_runtime.stubs.bsp.v1 import bsp_pb2
from skerry_runtime.stubs.bsp.v1.bsp_pb2_grpc import BspServiceStub
from skerry_runtime.stubs.settlement.v1.settlement_pb2 import ListBillsRequest, ListBillsResponse
from skerry_twin.outcome import without_control
from skerry_twin.replay import Replay
from skerry_twin.tso import TsoHistory
from support.reserve import product

HOMES, SLOTS = 4, 14


@pytest.fixture(scope="module")
def run(kafka_bootstrap, postgres_url, tmp_path_factory):
    day = with_evening_light(write_script(Scenario(days=1, homes=HOMES, boxes=2), Hints(), Hints()))
    start = day.start + 17 * HOUR
    history = synthetic_history(day.portfolio, start)
    script = replace(day, start=start, end=start + SLOTS * SLOT, history=history)
    # The block from 20:00 is sold, and the TSO calls 2 kW of it for one quarter-hour.
    selling = Reserve(products=[product(max_mw=0.002)], increment_mw=0.001)
    calls = TsoHistory(
        start + 3 * HOUR,
        {Direction.UP: np.array([50.0]), Direction.DOWN: np.array([0.0])},
        dict.fromkeys(Direction, np.array([400.0])),
    )
    script = replace(
        script, portfolio=day.portfolio.model_copy(update={"reserve": selling}), tso=calls
    )
    settings = Settings(
        namespace=f"test_{uuid.uuid4().hex[:8]}",
        kafka_bootstrap=kafka_bootstrap,
        database_url=postgres_url,
        topic_partitions=3,
        cycle_seconds=900,
        forecast_effort="light",
        stepped_clock_start=start,
        data_dir=tmp_path_factory.mktemp("plant"),
    )
    with running_plant(script.portfolio, settings, None, print, script.homes) as plant:
        live = LiveRun(plant, script)
        live.load()
        yield SimpleNamespace(
            script=script, plant=plant, live=live.play(lambda _: None), player=live
        )
        children = list(plant.processes.children.values())
    assert {
        child.name: child.process.returncode for child in children if child.process.returncode
    } == {}


def records(plant, kind):
    name = TOPICS[kind].full_name(plant.settings.namespace)
    consumer = kafka.open_consumer(plant.settings, uuid.uuid4().hex)
    consumer.subscribe([name])
    found = [consumer.poll(30), *consumer.consume(10_000, 1)]
    consumer.close()
    return found


def test_every_reading_is_stored_once(run, postgres_url):
    # Three homes have PV. History has load and PV; the run has grid, PV and battery.
    expected = 28 * 96 * (HOMES + 3) + SLOTS * (2 * HOMES + 3)
    run.script.history.submit(run.plant.client("operator"), run.script.portfolio)
    with connect(postgres_url) as database:
        table = f"{run.plant.settings.namespace}_ingest.readings"
        [(rows,)] = database.execute(f"SELECT count(*) FROM {table}")
    assert run.live.readings_sent == run.live.readings_stored == rows == expected


def test_the_red_light_is_obeyed_at_the_registers(run):
    load_kw, pv_kw = run.script.homes.power_kw(run.script.start, SLOTS)
    draw_kw = (load_kw - pv_kw).sum(axis=0) - run.live.w_set_kw
    [light] = run.live.outcome.lights
    assert (draw_kw[4:8] <= np.array([slot.baseline_kw for slot in light.slots]) - HOMES).all()
    assert run.live.outcome.delivered_kwh == run.live.outcome.ordered_kwh == HOMES
    assert run.live.dead_letters == 0


def test_reserve_is_bid_awarded_delivered_and_paid(run):
    reserve = run.live.outcome.reserve
    assert (reserve.ordered_kwh, reserve.delivered_kwh) == (0.5, 0.5)
    # An eighth of the block's 0.002 MW at 1,000, and 0.0005 MWh at 400.
    assert (reserve.capacity, reserve.energy, reserve.penalties) == ("0.25", "0.20", "0.00")


def test_live_and_simulated_runs_agree(run):
    live, simulated = run.live.outcome, Replay(run.script).finish()
    assert live.flows.draw_kw == pytest.approx(simulated.flows.draw_kw, abs=0.05)
    assert live.energy_kwh == pytest.approx(simulated.energy_kwh, abs=0.02)
    assert live.cost == pytest.approx(simulated.cost, abs=0.01)
    for ours, theirs in zip(live.bills, simulated.bills, strict=True):
        assert float(ours.amount) == pytest.approx(float(theirs.amount), abs=0.011)


def test_control_costs_less_than_none(run):
    outcome, fleet = run.live.outcome, Fleet(run.script.portfolio)
    # Holding and giving reserve costs energy, and the TSO pays for that apart from the bill.
    net_cost = outcome.cost - float(outcome.reserve.total)
    assert net_cost < without_control(run.script).cost(fleet, outcome.prices_per_mwh)


def test_calls_are_denied_without_a_policy_that_allows_them(run):
    plant, script = run.plant, run.script
    span = {"start": timestamp(script.start), "end": timestamp(script.end)}
    request = ListBillsRequest(community="synthetic", **span)
    assert len(plant.client("viewer").call(request, ListBillsResponse).bills) == HOMES
    with pytest.raises(DeniedError):
        plant.client("dso").call(request, ListBillsResponse)
    for token in ("", "nonsense"):
        with pytest.raises(UnauthenticatedError):
            plant.channels.call(request, ListBillsResponse, token)
    with pytest.raises(UnauthenticatedError):
        Client(plant.channels, "viewer", "wrong").token()


def test_every_process_has_health_reflection_metrics_and_json_logs(run):
    plant = run.plant
    for name in plant.addresses.grpc:
        assert plant.is_serving(name)
        services = ProtoReflectionDescriptorDatabase(plant.channels.to(name)).get_services()
        assert "grpc.health.v1.Health" in services
        if name != "console":
            assert plant.metric(name, "skerry_work_total") > 0
        lines = [json.loads(line) for line in (plant.processes.logs / f"{name}.log").open()]
        assert "serving" in [line["message"] for line in lines]
        assert [line for line in lines if line["level"] == "ERROR"] == []
    bsp = ProtoReflectionDescriptorDatabase(plant.channels.to("bsp"))
    assert bsp.FindFileContainingSymbol("skerry.bsp.v1.BspService").package == "skerry.bsp.v1"


def test_a_trace_runs_from_each_forecast_to_the_setpoints(run):
    def traces(kind):
        return {
            dict(one.headers())["traceparent"].split(b"-")[1] for one in records(run.plant, kind)
        }

    assert len(forecasts := traces(Forecast)) == 4
    assert forecasts < traces(Setpoints)


def test_the_console_needs_a_token_and_shows_the_plant(run):
    cookies, direct = urllib.request.HTTPCookieProcessor(), urllib.request.ProxyHandler({})
    browser = urllib.request.build_opener(cookies, direct)

    def sign_in(client, page):
        form = urllib.parse.urlencode({"token": run.plant.client(client).token()})
        return browser.open(f"{run.plant.console_url}?page={page}", form.encode()).read()

    assert b"home-01" not in browser.open(run.plant.console_url).read()
    assert b"home-01" in sign_in("viewer", "devices")
    assert sign_in("viewer", "fleet").count(b'data-state="ready"') == 3
    assert b"<td>awarded</td>" in sign_in("viewer", "markets")
    assert b"home-01" not in (page := sign_in("dso", "devices")) and b"Red: draw less, by" in page
    with pytest.raises(urllib.error.HTTPError, match="403"):
        sign_in("admin", "fleet")


def test_a_record_that_cannot_be_read_is_a_dead_letter_and_work_goes_on(run):
    settings = run.plant.settings
    topic = TOPICS[Forecast].full_name(settings.namespace)
    kafka.Sender(settings).send([kafka.Record(topic, "synthetic", b"garbage", {})])
    Conductor(run.plant).settle()
    letters = [codec(DeadLetter).decode(one.value()) for one in records(run.plant, DeadLetter)]
    assert sorted(letter.service for letter in letters) == ["scheduler", "settlement", "vess"]
    assert all(one.value == b"garbage" and "single-object" in one.cause for one in letters)
    assert run.player.step(run.script.end + SLOT)


def test_a_dso_watches_its_light_change_over_a_stream(run):
    dso, end = run.plant.client("dso"), run.script.end
    place = {"community": "synthetic", "section": "feeder"}
    stream = BspServiceStub(run.plant.channels.to("bsp")).WatchLights(
        bsp_pb2.WatchLightsRequest(**place),
        timeout=60,
        metadata=[("authorization", f"Bearer {dso.token()}")],
    )
    assert "watched" not in [light.light_id for light in next(stream).lights]
    span = {"start": timestamp(end + 2 * SLOT), "end": timestamp(end + HOUR)}
    request = bsp_pb2.SetLightRequest(light_id="watched", colour="COLOUR_BLOCKED", **place, **span)
    dso.call(request, bsp_pb2.SetLightResponse)
    assert "watched" in [light.light_id for light in next(stream).lights]
    stream.cancel()
