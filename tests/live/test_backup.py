"""A plant is backed up while it works, works on, and is then put back to the backup."""

import json
import uuid
from contextlib import suppress
from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import pytest

from skerry_cli.stack.plant import running_plant
from skerry_domain.billing.months import month_bounds, month_of
from skerry_domain.errors import SkerryError
from skerry_domain.markets.contracts import contract_for
from skerry_domain.slots import DAY, HOUR, SLOT, floor_time
from skerry_runtime.calls.wire import meter_series, timestamp
from skerry_runtime.settings import Settings
from skerry_runtime.stores.database import connect
from skerry_runtime.stubs.bsp.v1 import bsp_pb2
from skerry_runtime.stubs.ingest.v1 import ingest_pb2
from skerry_runtime.stubs.settlement.v1 import ledger_pb2, settlement_pb2
from skerry_twin.exchange.history import put_price_history
from skerry_twin.script import put_portfolio
from support.commands import Shell, eventually
from support.exchange import TURKIYE, call, trader

pytestmark = pytest.mark.slow

SERVICES = ("aai", "ingest", "bsp", "market-gateway", "settlement")
NOW = floor_time(datetime.now(UTC), HOUR)
MONTH = month_of(NOW - 70 * DAY, TURKIYE.zone)
FIRST = month_bounds(MONTH, TURKIYE.zone)[0]


class Operator:
    def __init__(self, plant):
        self.client = plant.client("operator")

    def ask(self, module, name, **fields):
        request = getattr(module, f"{name}Request")(community="test", **fields)
        return self.client.call(request, getattr(module, f"{name}Response"))

    def read(self, slot, kwh):
        series = [meter_series("a", "grid", FIRST + SLOT * slot, [kwh], [0], "measured")]
        self.ask(ingest_pb2, "SubmitReadings", series=series, is_confirmed=True)

    def light(self, name, hour):
        span = {"start": timestamp(NOW + HOUR * hour), "end": timestamp(NOW + HOUR * (hour + 1))}
        colour = "COLOUR_BLOCKED"
        return self.ask(bsp_pb2, "SetLight", section="feeder", light_id=name, colour=colour, **span)

    def buy(self, name, price, kind):
        contract = contract_for(TURKIYE, NOW + 4 * HOUR, NOW + 5 * HOUR, False).name
        terms = {"contract": contract, "price_per_mwh": price, "lots": 1, "kind": kind}
        call(self.client, "PlaceOrder", client_id=name, **terms)

    def orders(self):
        with suppress(SkerryError):
            return {one.client_id: one.state for one in call(self.client, "ListOrders").orders}

    def drawn_kwh(self):
        span = {"start": timestamp(FIRST), "end": timestamp(FIRST + DAY)}
        [bill] = self.ask(settlement_pb2, "ListBills", **span).bills
        return sum(line.energy_kwh for line in bill.lines if line.kind == "energy_drawn")


def start_exchange(plant):
    """In a namespace of its own: a real exchange does not go back with our database."""
    (path := plant.folder / "exchange.json").write_text(trader().model_dump_json(exclude_none=True))
    own = {"NAMESPACE": f"{plant.settings.namespace}_x", "CREATE_TOPICS": "true"}
    own["TWIN_PORTFOLIO_FILE"] = str(path)
    plant.start("twin", ["serve", "twin"], 1, {f"SKERRY_{key}": text for key, text in own.items()})
    plant.wait_until_serving()


def work_before(operator):
    put_portfolio(operator.client, trader())
    put_price_history(operator.client, trader(), NOW - 2 * DAY, np.full(96 * 5, 2000), None)
    eventually(lambda: operator.orders() is not None)
    call(operator.client, "SubmitPrices", start=timestamp(FIRST), currency="TRY", price_per_mwh=[9])
    operator.read(0, 1)
    operator.buy("before", "3000", "ioc")
    eventually(lambda: operator.orders() == {"before": "matched"} and operator.drawn_kwh() == 1)
    operator.light("cancelled", 2)


def work_after(operator):
    put_portfolio(operator.client, trader(max_order_kw=900))
    second = {"start": timestamp(FIRST + SLOT), "currency": "TRY", "price_per_mwh": [9]}
    call(operator.client, "SubmitPrices", **second)
    operator.read(0, 2)
    operator.read(1, 4)
    operator.ask(bsp_pb2, "CancelLight", section="feeder", light_id="cancelled")
    operator.light("new", 3)
    operator.buy("after", "3000", "ioc")
    operator.buy("rests", "1", "active")
    eventually(lambda: operator.orders().get("rests") == "active" and operator.drawn_kwh() == 6)
    operator.ask(settlement_pb2, "CloseMonth", month=MONTH)
    return operator.ask(ledger_pb2, "GetCheckpoint").size


@pytest.fixture(scope="module")
def run(kafka_bootstrap, postgres_url, tmp_path_factory):
    folder, namespace = tmp_path_factory.mktemp("plant"), f"test_{uuid.uuid4().hex[:8]}"
    given = {"namespace": namespace, "kafka_bootstrap": kafka_bootstrap}
    given["database_url"] = postgres_url

    def skerry(*arguments):
        environment = {f"SKERRY_{name.upper()}": text for name, text in given.items()}
        done = Shell(folder).run(*arguments, "--json", **environment)
        return done.returncode, json.loads(done.stdout)

    def stored_readings():
        with connect(postgres_url) as database:
            query = f"SELECT import_kwh FROM {namespace}_ingest.readings ORDER BY start"
            return [kwh for (kwh,) in database.execute(query)]

    settings, seen = Settings(**given, topic_partitions=2, data_dir=folder), SimpleNamespace()
    with running_plant(trader(), settings, None, print, None, SERVICES) as plant:
        start_exchange(plant)
        work_before(operator := Operator(plant))
        seen.backup = skerry("backup", "plant.zip")
        seen.published = work_after(operator)
        seen.while_running = skerry("restore", "plant.zip", "--replace", "--accept-fork")
        stopped = [plant.processes.children[name] for name in SERVICES]
        for child in stopped:
            child.process.kill()
            child.process.wait()
        seen.unasked = skerry("restore", "plant.zip", "--accept-fork")
        seen.forking = skerry("restore", "plant.zip", "--replace")
        seen.readings_after_refusals = stored_readings()
        seen.restore = skerry("restore", "plant.zip", "--replace", "--accept-fork")
        seen.in_place = skerry("restore", "--in-place", "--accept-fork")
        for child in stopped:
            child.start_again()
        plant.wait_until_serving()
        yield SimpleNamespace(**vars(seen), operator=operator, stored_readings=stored_readings)


def test_a_restore_changes_nothing_until_it_is_safe_and_meant(run):
    assert run.backup[0] == 0 and sorted(run.backup[1]["services"]) == sorted(SERVICES)
    assert run.while_running[0] == 1 and "stop every service" in run.while_running[1]["error"]
    assert run.unasked[0] == 2 and "--replace" in run.unasked[1]["error"]
    assert run.forking[0] == 2 and f"0 of the {run.published} records" in run.forking[1]["error"]
    assert run.readings_after_refusals == [2, 4]


def test_what_ingest_acknowledged_since_is_there_again(run):
    assert (run.restore[0], run.in_place[0]) == (0, 0), (run.restore[1], run.in_place[1])
    assert run.stored_readings() == [2, 4]
    assert run.operator.ask(ingest_pb2, "GetPortfolio").revision == 2
    span = {"start": timestamp(FIRST), "end": timestamp(FIRST + DAY)}
    assert len(call(run.operator.client, "ListPrices", **span).prices) == 2


def test_settlement_reads_on_from_the_backup_and_bills_the_same(run):
    assert run.restore[1]["ledger_forks"] == [
        {"community": "test", "published": run.published, "restored": 0}
    ]
    eventually(lambda: run.operator.drawn_kwh() == 6)
    assert run.operator.ask(settlement_pb2, "CloseMonth", month=MONTH).records == run.published


def test_lights_are_as_the_dso_left_them(run):
    [light] = run.operator.ask(bsp_pb2, "ListLights").lights
    assert light.light_id == run.operator.light("new", 3).light.light_id == "new"


def test_no_order_is_sent_again_and_none_is_left_unwatched_at_the_exchange(run):
    assert run.restore[1]["trading_stopped"] == ["test"]
    final = {"before": "matched", "after": "matched", "rests": "cancelled"}
    eventually(lambda: run.operator.orders() == final)
    assert call(run.operator.client, "ListOrders").stopped
    for books in ("ListUpdates", "ListOrders"):
        assert len(call(run.operator.client, books).trades) == 2


def test_a_local_plant_comes_back_in_a_new_folder(needs_kafka, shell, tmp_path):
    def plant_in(name):
        settings = Settings(data_dir=tmp_path / name)
        return running_plant(trader(), settings, None, print, None, ("aai", "ingest"))

    with plant_in("old") as plant:
        put_portfolio(plant.client("operator"), trader())
        Operator(plant).read(0, 1)
        assert shell.run("backup", "running.zip", "--data-dir", "old").returncode == 0
    assert shell.run("backup", "stopped.zip", "--data-dir", "old").returncode == 0
    for folder, flags in (("new", ()), ("old", ("--replace",))):
        done = shell.run("restore", "running.zip", "--data-dir", folder, *flags)
        assert done.returncode == 0, done.stderr
    with plant_in("new") as plant:
        span = {"start": timestamp(FIRST), "end": timestamp(FIRST + DAY)}
        [series] = Operator(plant).ask(ingest_pb2, "ListReadings", **span).series
    assert (series.import_kwh, shell.strays()) == ([1], [])
