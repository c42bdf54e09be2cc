"""The gateway and the twin's exchange on Kafka, PostgreSQL and gRPC, with a faulty line between."""

import json
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace

import grpc
import pytest

from skerry_cli.stack.plant import running_plant
from skerry_domain.errors import DeniedError, SkerryError
from skerry_runtime.bus import kafka
from skerry_runtime.clock import Stage
from skerry_runtime.events import DayAheadBid, Tick
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.venue.v1.venue_pb2 import SubmitBidRequest, SubmitOrderRequest
from skerry_twin.script import put_portfolio
from support.commands import eventually
from support.exchange import TODAY, TOMORROW, call, curve, local, trader

GATEWAY = "market-gateway"


class Line(grpc.GenericRpcHandler):
    """Counts the submissions that reach the venue. `faults` strike the next ones, in turn."""

    def __init__(self, channel):
        self.channel, self.faults, self.delivered, self.is_down = channel, [], Counter(), False

    def service(self, details):
        def relay(request, context):
            is_submission = "/Submit" in details.method
            arrives, then = self.faults.pop(0) if is_submission and self.faults else (True, None)
            token = [pair for pair in details.invocation_metadata if pair[0] == "authorization"]
            if arrives and not self.is_down:
                if is_submission:
                    kind = SubmitBidRequest if "Bid" in details.method else SubmitOrderRequest
                    self.delivered[kind.FromString(request).client_id] += 1
                try:
                    reply = self.channel.unary_unary(details.method)(request, metadata=token)
                except grpc.RpcError as error:
                    context.abort(error.code(), error.details())
                if then is None:
                    return reply
            if then is not None:
                then()
            return context.abort(grpc.StatusCode.UNAVAILABLE, "the line broke")

        return grpc.unary_unary_rpc_method_handler(relay)


def answers(desk, name, **fields):
    with suppress(SkerryError):
        return call(desk.operator, name, **fields)


@pytest.fixture(scope="module")
def desk(kafka_bootstrap, postgres_url, tmp_path_factory):
    settings = Settings(
        namespace=f"test_{uuid.uuid4().hex[:8]}",
        kafka_bootstrap=kafka_bootstrap,
        database_url=postgres_url,
        topic_partitions=1,
        stepped_clock_start=local(9),
        data_dir=tmp_path_factory.mktemp("plant"),
    )
    community, server = trader(), grpc.server(ThreadPoolExecutor(2))
    with running_plant(community, settings, None, print, None, ("aai", "ingest", "twin")) as plant:
        server.add_generic_rpc_handlers([line := Line(plant.channels.to("twin"))])
        peers = plant.settings.peers | {
            "venue": f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        }
        server.start()
        plant.start(GATEWAY, ["serve", GATEWAY], 1, {"SKERRY_PEERS": json.dumps(peers)})
        desk = SimpleNamespace(plant=plant, line=line, operator=plant.client("operator"))
        desk.sender = kafka.Sender(plant.settings)
        put_portfolio(desk.operator, community)
        eventually(lambda: answers(desk, "ListOrders"), 120)
        yield desk
    server.stop(0)


def buy(desk, client_id, hour, price="3000", kind="ioc"):
    terms = {"contract": f"PH250602{hour}", "price_per_mwh": price, "lots": 3, "kind": kind}
    return call(desk.operator, "PlaceOrder", client_id=client_id, **terms).order


def reaches(desk, client_id, state, reason=""):
    def is_there():
        listed = answers(desk, "ListOrders")
        found = [(one.client_id, one.state, one.reason) for one in listed.orders] if listed else []
        return (client_id, state, reason) in found

    eventually(is_there)


def position_kwh(desk, day, hour):
    return sum(call(desk.operator, "GetPosition", day=str(day)).energy_kwh[4 * hour : 4 * hour + 4])


def restart(desk, name):
    child = desk.plant.processes.children[name]
    child.process.wait(60)
    child.start_again()
    desk.plant.wait_until_serving()


@pytest.mark.parametrize(("hour", "arrives"), [(15, True), (16, False)])
def test_an_order_reaches_the_venue_once_when_its_reply_or_its_request_is_lost(desk, hour, arrives):
    desk.line.faults.append((arrives, lambda: None))
    name = f"lost-{hour}"
    assert buy(desk, name, hour).state == "pending"
    reaches(desk, name, "matched")
    assert (desk.line.faults, desk.line.delivered[name]) == ([], 1)
    assert buy(desk, name, hour).state == "matched"
    assert position_kwh(desk, TODAY, hour) == 300


def test_a_viewer_reads_orders_and_can_neither_trade_nor_stop(desk):
    viewer = desk.plant.client("viewer")
    assert call(viewer, "ListOrders").currency == "TRY"
    for name in ("PlaceOrder", "SetStop", "RecordTrades", "SubmitOrder", "GetQuotes"):
        with pytest.raises(DeniedError):
            call(viewer, name)


@pytest.mark.slow
@pytest.mark.parametrize(("hour", "arrives"), [(17, True), (18, False)])
def test_an_order_reaches_the_venue_once_when_the_gateway_is_killed_while_sending(
    desk, hour, arrives
):
    desk.line.faults.append((arrives, desk.plant.processes.children[GATEWAY].process.kill))
    with suppress(SkerryError):
        buy(desk, f"crash-{hour}", hour)
    restart(desk, GATEWAY)
    reaches(desk, f"crash-{hour}", "matched")
    assert (desk.line.delivered[f"crash-{hour}"], position_kwh(desk, TODAY, hour)) == (1, 300)


@pytest.mark.slow
def test_the_book_and_the_stop_switch_outlast_restarts_while_the_venue_is_away(desk, shell):
    def market(*arguments):
        done = shell.run("market", *arguments, "--data-dir", desk.plant.folder, "--json")
        return done.returncode, json.loads(done.stdout)

    _, placed = market(
        "order", "PH25060220", "--buy", 2, "--price-per-mwh", "1,50", "--id", "rests"
    )
    assert placed["orders"][0]["state"] == "active"
    desk.line.is_down = True
    buy(desk, "unsent", 21)
    reaches(desk, "unsent", "pending", "the venue has not answered")
    assert len(market("stop", "--reason", "a fault")[1]["still_open"]) == 2
    for name in ("twin", GATEWAY):
        desk.plant.processes.children[name].process.kill()
        restart(desk, name)
    assert call(desk.operator, "GetDepth", contract="PH25060220").bids[-1].price_cents == 150
    code, refusal = market("order", "PH25060220", "--sell", 1, "--price-per-mwh", 0)
    assert code == 2 and "trading is stopped" in refusal["error"]
    desk.line.is_down = False
    desk.sender.publish(Tick("test", local(9.25), Stage.MEASURE))
    reaches(desk, "rests", "cancelled", "by its owner")
    reaches(desk, "unsent", "cancelled", "withdrawn before it was sent")
    assert (desk.line.delivered["unsent"], market("orders")[1]["stop_reason"]) == (0, "a fault")
    assert market("resume") == (0, {"stopped": False})


def test_a_bid_that_is_delivered_twice_and_loses_its_reply_clears_once(desk):
    desk.line.faults.append((True, lambda: None))
    for _ in range(2):
        desk.sender.publish(DayAheadBid("test", local(9), "bid", TOMORROW, [curve(34, (0, -10))]))
    reaches(desk, "bid", "active")
    desk.sender.publish(Tick("test", local(13), Stage.SET))
    eventually(lambda: call(desk.operator, "GetOrder", client_id="bid").report.matched_lots)
    desk.sender.publish(Tick("test", local(13), Stage.MEASURE))
    reaches(desk, "bid", "matched")
    assert (desk.line.delivered["bid"], position_kwh(desk, TOMORROW, 10)) == (1, -1000)
