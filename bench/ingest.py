"""Readings through gRPC into PostgreSQL and Kafka, beside a plain binary COPY into the same table.

python bench/ingest.py [DAYS]    DAYS of 1,000 synthetic meters, and then ten times as many
"""

import sys
import tempfile
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from skerry_cli.scenarios.communities import TIME_OF_USE, community
from skerry_cli.scenarios.model import Scenario
from skerry_cli.stack.plant import running_plant
from skerry_cli.transfer.importing import patiently
from skerry_domain.readings import Batch
from skerry_domain.slots import DAY, EPOCH, SLOT, slots_between
from skerry_runtime.avro import codec
from skerry_runtime.bus import kafka
from skerry_runtime.calls.wire import meter_series
from skerry_runtime.events import TOPICS, Readings
from skerry_runtime.settings import Settings
from skerry_runtime.stores import binary_copy
from skerry_runtime.stores.database import connect
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import (
    SubmitReadingsRequest,
    SubmitReadingsResponse,
)
from skerry_twin.script import put_portfolio

SITES = [f"site-{number:04}" for number in range(1000)]
FIRST = datetime(2024, 1, 1, tzinfo=UTC)
TABLE = "skerry_ingest.readings"


def energy_kwh(start, slots):
    return (
        np.random.default_rng(slots_between(EPOCH, start)).random((2, len(SITES), slots)).round(3)
    )


def request(start, slots):
    series = [
        meter_series(site, "grid", start, drawn, fed, "measured")
        for site, drawn, fed in zip(SITES, *energy_kwh(start, slots).tolist(), strict=True)
    ]
    return SubmitReadingsRequest(community="bench", series=series)


def copy_seconds(database, starts):
    """The bytes are made before the clock starts, so this is PostgreSQL's own time."""
    seconds = 0
    for start in starts:
        meter, slot = np.divmod(np.arange(len(SITES) * 96), 96)
        slot += slots_between(EPOCH, start)
        meters = [(site, "grid") for site in SITES]
        batch = Batch(meters, meter, slot, 0 * slot, energy_kwh(start, 96).reshape(2, -1))
        content, began = binary_copy.encode("plain", batch), time.perf_counter()
        statement = f"COPY {TABLE} ({binary_copy.COLUMNS}) FROM STDIN (FORMAT binary)"
        with database.cursor().copy(statement) as copy:
            copy.write(content)
        seconds += time.perf_counter() - began
    return seconds


def send_seconds(client, requests, senders):
    began = time.perf_counter()
    with ThreadPoolExecutor(senders) as pool:
        list(pool.map(lambda one: patiently(client, one, SubmitReadingsResponse), requests))
    return time.perf_counter() - began


def peak_mb(plant):
    status = Path(f"/proc/{plant.processes.children['ingest'].process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def on_kafka(settings):
    consumer, count = kafka.open_consumer(settings, uuid.uuid4().hex), 0
    consumer.subscribe([TOPICS[Readings].full_name(settings.namespace)])
    while record := consumer.poll(10):
        runs = codec(Readings).decode(record.value()).runs
        count += sum(len(run.import_kwh) for run in runs if run.quality == "measured")
    consumer.close()
    return count


def measure(plant, database, days):
    client, start, sent = plant.client("operator"), FIRST, 0
    put_portfolio(client, plant.portfolio)
    for count in (days, 10 * days):
        plain = ours = 0
        # In turns of five days, so that both meet the same table and the same noise.
        for _ in range(count // 5):
            starts, start = [start + DAY * day for day in range(5)], start + 5 * DAY
            plain += copy_seconds(database, starts)
            ours += send_seconds(client, [request(day, 96) for day in starts], senders=2)
        sent += (rows := count // 5 * 5 * 96 * len(SITES))
        print(
            f"{rows:>11,} readings: COPY {rows / plain:,.0f}/s, ingest {rows / ours:,.0f}/s, "
            f"ratio {plain / ours:.2f}; ingest's peak memory {peak_mb(plant):.0f} MB"
        )

    live = [request(start + SLOT * slot, 1) for slot in range(96)]
    print(
        f"one quarter-hour a batch, as boxes send: {96_000 / send_seconds(client, live, 1):,.0f}/s"
    )
    start += DAY

    def own_site(site):
        drawn = np.random.default_rng(0).random(9600).tolist()
        series = meter_series(site, "load", start, drawn, drawn, "measured")
        return SubmitReadingsRequest(community="bench", series=[series])

    seconds = send_seconds(client, [own_site(site) for site in SITES[:200]], senders=200)
    sent += 96_000 + 200 * 9600
    print(f"200 senders at once: {seconds:.1f} s; ingest's peak memory {peak_mb(plant):.0f} MB")
    counted = f"SELECT count(*) FROM {TABLE} WHERE community = 'bench' AND quality = 'measured'"
    [(stored,)] = database.execute(counted)
    print(f"sent {sent:,}, in the database {stored:,}, on Kafka {on_kafka(plant.settings):,}")


def main():
    days = int(sys.argv[1]) if len(sys.argv) > 1 else 10
    portfolio = community("bench", Scenario(), "UTC", TIME_OF_USE, dict.fromkeys(SITES, 0))
    with tempfile.TemporaryDirectory() as folder:
        settings = Settings.load(data_dir=Path(folder))
        with (
            running_plant(portfolio, settings, None, print, services=["aai", "ingest"]) as plant,
            connect(plant.settings.database_url.get_secret_value()) as database,
        ):
            measure(plant, database, days)


if __name__ == "__main__":
    main()
