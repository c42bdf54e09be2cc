"""What must hold after the faults. Each check says what it saw, or raises AssertionError.

Expected values come from what the clients were told, and from the exchange's own books.
"""

import json
import subprocess
from collections import Counter
from decimal import Decimal

from faults.load import PRICE_PER_MWH
from faults.records import home_of
from faults.rig import COMMUNITY

from skerry_domain.slots import HOUR, SLOT, floor_time
from skerry_runtime.avro import codec
from skerry_runtime.calls.venue_wire import OPEN_STATES, STATES
from skerry_runtime.calls.wire import moment_of
from skerry_runtime.events import TOPICS, Position
from support.commands import SKERRY
from support.exchange import call

_LOT_KWH = 100


def _require_same(what, found, wanted):
    found, wanted = Counter(found), Counter(wanted)
    missing, extra = wanted - found, found - wanted
    assert wanted, f"there were no {what} to check"
    assert found == wanted, (
        f"{what}: {missing.total()} missing, such as {list(missing)[:2]}; "
        f"{extra.total()} too many, such as {list(extra)[:2]}"
    )


def _skerry(run, *arguments):
    command = [SKERRY, *arguments, "--data-dir", run.rig.plant.folder, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=run.rig.plant.folder)
    assert done.returncode == 0, (
        f"skerry {' '.join(arguments)}: {(done.stderr or done.stdout)[:300]}"
    )
    return json.loads(done.stdout)


def readings_are_stored_once(run):
    load, within = run.load, "WHERE start >= %s AND start < %s"
    rows = run.rig.rows(
        "ingest", f"SELECT start, site, import_kwh FROM readings {within}", *load.span
    )
    _require_same("readings", rows, [(*key, wh / 1000) for key, wh in load.readings.items()])
    [(replaced,)] = run.rig.rows(
        "ingest", f"SELECT count(*) FROM replaced_readings {within}", *load.span
    )
    assert replaced == load.corrections, (
        f"{load.corrections} corrections replaced {replaced} values"
    )
    return f"{len(rows):,} readings and {replaced:,} corrections"


def _exchanges_books(run):
    trades, reports, cursor = [], {}, 0
    while (news := call(run.rig.operator, "ListUpdates", cursor=cursor)).cursor != cursor:
        trades += news.trades
        reports |= {report.client_id: report for report in news.reports}
        cursor = news.cursor
    return trades, reports


def orders_reach_the_exchange_once(run):
    trades, reports = _exchanges_books(run)
    _require_same("orders at the exchange", list(reports), list(run.load.orders))
    filled = Counter()
    for trade in trades:
        filled[trade.client_id] += trade.lots
    over = [name for name, lots in filled.items() if not 0 < lots / run.load.orders[name] <= 1]
    assert not over, f"{over} traded more than was ordered"
    rows = run.rig.rows("market-gateway", "SELECT client_id, state, matched_lots FROM orders")
    known = [(name, STATES[one.state], one.matched_lots) for name, one in reports.items()]
    _require_same("orders in the gateway", rows, known)
    rows = run.rig.rows("market-gateway", "SELECT trade_id, lots FROM trades")
    _require_same("trades in the gateway", rows, [(one.trade_id, one.lots) for one in trades])
    return f"{len(reports):,} orders and {len(trades):,} trades"


def no_ledger_entry_is_doubled_or_missing(run):
    run.load.settle()
    drawn_wh = Counter()
    for (_, site), wh in run.load.readings.items():
        drawn_wh[f"member:{site}"] += wh
    owed = [
        (member, Decimal(wh) / 1000, round(Decimal(wh) * PRICE_PER_MWH / 10**6, 2))
        for member, wh in drawn_wh.items()
    ]
    sums = "SELECT payer, sum(energy_kwh), sum(amount) FROM log WHERE kind = 'energy_drawn'"
    rows = run.rig.rows("settlement", f"{sums} AND start = %s GROUP BY 1", run.load.span[0])
    _require_same("members' sums", rows, owed)
    # They are posted when their day has ended.
    traded = [(one.trade_id, one.lots * _LOT_KWH) for one in _exchanges_books(run)[0]]
    rows = run.rig.rows("settlement", "SELECT trade_id, energy_kwh::numeric FROM trades")
    _require_same("trades to post", rows, traded)
    _skerry(run, "ledger", "verify")
    [(records,)] = run.rig.rows("settlement", "SELECT count(*) FROM log")
    return f"{records:,} records, and the log verifies"


def no_service_holds_an_outdated_value(run):
    for service in ("forecast", "scheduler", "vess", "settlement"):
        rows = run.rig.rows(service, "SELECT DISTINCT buy_price_per_mwh FROM prices")
        _require_same(f"prices in {service}", rows, [(PRICE_PER_MWH,)])
    bought_kwh = Counter()
    for trade in _exchanges_books(run)[0]:
        bought_kwh[moment_of(trade.start)] += trade.lots * _LOT_KWH
    known_kwh = Counter()
    for (body,) in run.rig.rows("scheduler", "SELECT body FROM documents WHERE kind = 'Position'"):
        position = codec(Position).decode(body)
        for slot, energy_kwh in enumerate(position.energy_kwh):
            known_kwh[floor_time(position.start + SLOT * slot, HOUR)] += energy_kwh
    assert known_kwh == bought_kwh, "the scheduler's position is not the exchange's"
    return "every copy of the prices, and the scheduler's position"


def no_light_was_broken(run):
    assert run.dso.looks, "the meters were not watched"
    assert not run.dso.breaches, "; ".join(run.dso.breaches.values())
    return f"{run.dso.looks:,} looks at the meters"


def no_device_was_left_on_a_stale_command(run):
    assert not run.dso.stale, "; ".join(run.dso.stale.values())
    assert run.dso.is_obeyed(), "the last light was never obeyed"
    return "each kept the latest light, under a revert timer"


def only_unsound_records_are_dead_letters(run):
    readers = {topic.full_name("skerry"): topic.readers for topic in TOPICS.values()}
    wanted = [
        f"{reader.removesuffix('-stream')}:{place}"
        for place, record in run.injector.unsound.items()
        for reader in readers[record.topic]
        # It passes over most topics unread, for a community without a grid.
        if reader != "twin"
        if record.key.startswith(COMMUNITY.encode()) and record.partition == home_of(record.key)
    ]
    listed = {one["id"]: one for one in _skerry(run, "dead-letters", "list")["letters"]}
    assert not (lost := set(wanted) - set(listed)), (
        f"{len(lost)} are not listed: {sorted(lost)[:4]}"
    )
    sound = [
        one for name, one in listed.items() if name.partition(":")[2] not in run.injector.unsound
    ]
    assert not sound, f"{len(sound)} were sound, such as {sound[0]}"
    return f"{len(listed):,} listed"


def nothing_else_went_wrong(run):
    stopped = [name for name, child in run.rig.children.items() if child.process.poll() is not None]
    assert not stopped, f"{stopped} stopped by themselves"
    assert not (refusals := run.load.refusals), f"{len(refusals)} calls failed: {refusals[0]}"
    errors = Counter(
        (path.stem, line["message"][:80])
        for path in run.rig.plant.processes.logs.glob("*.log")
        for line in _json_lines(path)
        if line["level"] == "ERROR" and line["logger"].startswith("skerry_")
        if line["message"] != "dead letter" and line["logger"] != "skerry_runtime.bus.kafka"
    )
    assert not errors, f"errors in the logs: {dict(errors)}"
    return "no process stopped, and no call or job failed"


def _json_lines(path):
    lines = path.read_text(errors="replace").splitlines()
    return [json.loads(line) for line in lines if line.startswith('{"time"') and line.endswith("}")]


def has_open_orders(run):
    return any(one.state in OPEN_STATES for one in call(run.rig.operator, "ListOrders").orders)


CHECKS = [
    readings_are_stored_once,
    orders_reach_the_exchange_once,
    no_ledger_entry_is_doubled_or_missing,
    no_service_holds_an_outdated_value,
    no_light_was_broken,
    no_device_was_left_on_a_stale_command,
    only_unsound_records_are_dead_letters,
    nothing_else_went_wrong,
]
