"""Does the harm that each check looks for, to show that it can fail."""

import signal
import threading
import time
from datetime import timedelta

from faults.rig import BATTERY_KW, COMMUNITY, HELD, TURNED

from skerry_runtime.bus import kafka


def stall_vess(run):
    process, began = run.rig.children["vess"].process, time.time()
    process.send_signal(signal.SIGSTOP)
    threading.Timer(run.allowed_seconds + 1, process.send_signal, [signal.SIGCONT]).start()
    run.resume(began)


def harm(run):
    rig = run.rig
    rig.rows("ingest", "DELETE FROM readings WHERE start = %s AND site = 'a'", run.load.span[0])
    rig.rows(
        "market-gateway",
        "INSERT INTO trades SELECT community, start, trade_id || '!', client_id, market, lots, "
        "price_per_mwh, traded_at FROM trades LIMIT 1",
    )
    rig.rows(
        "settlement",
        "CREATE TEMPORARY TABLE one AS SELECT * FROM log WHERE kind = 'energy_drawn' LIMIT 1; "
        "UPDATE one SET position = 1e9; INSERT INTO log SELECT * FROM one",
    )
    rig.rows("vess", "UPDATE prices SET buy_price_per_mwh = 1 WHERE start = %s", run.load.span[0])
    for _ in range(10):
        with rig.homes.lock:
            for section, power_kw in ((HELD, BATTERY_KW), (TURNED, 0)):
                site = next(iter(rig.homes.sites(section).values()))
                site.assets[0].command(power_kw, timedelta(minutes=1))
        time.sleep(0.1)
    # The checks know nothing of this one, so to them it is a sound record that was lost.
    kafka.Sender(rig.plant.settings).send([kafka.Record("skerry.bids.v1", COMMUNITY, b"?", {})])
    rig.kill("console")
