"""The operator changes the real database, and a member checks the log."""

import uuid
from contextlib import closing
from decimal import Decimal

import psycopg
import pytest

from skerry_cli.billing.kept_file import add_kept, read_kept
from skerry_cli.billing.verifying import Verification
from skerry_domain.errors import BadInputError, DamagedError
from skerry_domain.slots import SLOT
from skerry_runtime.security.signing import Signer, SimulatedKeys
from skerry_runtime.stores.database import connect
from skerry_runtime.stores.postgres import PostgresStore
from support.plants import portfolio
from support.settlement import MIGRATIONS, Office, lines, readings, utc

NOON = utc(3, 10, 12)


def trading(store=None, trades=5, price=120):
    office = Office(portfolio([], [], []), utc(4, 2), store)
    office.send(readings("a", NOON, [3] * 5), readings("b", NOON, fed=[2] * 5))
    for n in range(trades):
        office.trade(f"t{n}", NOON + SLOT * n, "a", "b", 1, price)
    return office


def verify(office, member="", kept=(), contracts=(), keys=()):
    check = Verification(office.system, "test", member, kept)
    check.check_signatures(keys)
    check.check_history()
    check.check_records()
    check.check_contracts(contracts)
    return check


@pytest.fixture
def stored(postgres_url):
    """An office on PostgreSQL with a closed month, and a way to run SQL behind its back."""
    schema = f"test_{uuid.uuid4().hex}"
    with (
        closing(PostgresStore(postgres_url, schema, MIGRATIONS)) as store,
        connect(postgres_url) as owner,
    ):
        office = trading(store)
        office.close("2025-03")
        owner.execute(f"SET search_path = {schema}")
        yield office, owner


def test_an_honest_log_is_sound_as_it_grows(stored):
    office, _ = stored
    kept = []
    for day in range(3, 7):
        check = verify(office, "a", kept, contracts=["t0", "p2p/t4"])
        assert (check.faults, check.counts["contract"], check.counts["bill"]) == ([], 5, 1)
        kept += check.worth_keeping()
        office.send(readings("a", NOON, [day + 1]))
        office.advance(utc(4, day))
    assert verify(office, "", kept).faults == []
    assert lines(office.bills("2025-03")["a"]) == {"energy_drawn": "2.00", "p2p_bought": "0.60"}
    assert office.balances()["member:a"] == Decimal("3.40")
    assert office.explain("2025-03", "a").quarter_hours[0].import_kwh == 3


@pytest.mark.parametrize(
    "statement", ["UPDATE log SET amount = 0", "DELETE FROM log", "TRUNCATE log"]
)
def test_the_database_refuses_changes(stored, statement):
    with pytest.raises(psycopg.errors.RaiseException, match="only ever added"):
        stored[1].execute(statement)


@pytest.mark.parametrize(
    ("statement", "told_to_auditor"),
    [
        ("UPDATE log SET amount = amount + 0.000001 WHERE position = 3", "Record 3 was changed"),
        ("UPDATE log SET details = '{}' WHERE position = 2", "Record 2 was changed"),
        ("UPDATE log SET payer = 'member:c' WHERE position = 3", "Record 3 was changed"),
        ("UPDATE log SET amount = 0 WHERE type = 'bill'", "Record 12 was changed"),
        ("DELETE FROM log WHERE position = 3", "Record 3 is missing"),
        ("DELETE FROM log WHERE position = 2", "Record 2 is missing"),
        ("DELETE FROM log WHERE position > 11", "Record 12 is missing, and the 2 after it"),
    ],
)
def test_an_edited_or_removed_row_is_caught(stored, statement, told_to_auditor):
    office, owner = stored
    kept = verify(office, "a").worth_keeping()
    owner.execute("ALTER TABLE log DISABLE TRIGGER append_only")
    owner.execute(statement)
    assert verify(office, "a", kept).faults
    assert told_to_auditor in " ".join(verify(office).faults)


def test_an_edited_bill_is_not_served(stored):
    office, owner = stored
    owner.execute("ALTER TABLE log DISABLE TRIGGER append_only")
    owner.execute("UPDATE log SET amount = 99 WHERE type = 'bill'")
    with pytest.raises(DamagedError, match="record 12"):
        office.bills("2025-03")


def test_an_entry_withheld_from_the_start_shows_in_the_bill(stored):
    office, owner = stored
    owner.execute("ALTER TABLE log DISABLE TRIGGER append_only")
    owner.execute("UPDATE log SET payer = 'nobody' WHERE position = 3")
    assert verify(office, "a").faults == [
        "The entries of 'member:a' do not add up to the bill for 2025-03."
    ]


@pytest.mark.parametrize(
    ("trades", "fault"), [(3, "does not extend"), (5, "does not extend"), (2, "fewer than")]
)
def test_a_log_rewritten_whole_and_signed_again_is_caught(trades, fault):
    checkpoint = verify(trading(trades=3), "a").latest
    rewritten = trading(trades=trades, price=150)
    assert verify(rewritten, "a").faults == []
    assert fault in verify(rewritten, "a", [checkpoint]).faults[0]


def test_a_contract_that_was_never_logged_is_missed():
    assert verify(trading(), "a", contracts=["t9"]).faults == [
        "The contract 't9' is not among the proven records."
    ]


def test_another_key_is_not_trusted(monkeypatch):
    pinned = verify(trading()).latest.public_key
    monkeypatch.setattr(SimulatedKeys, "signer", lambda _, subject: Signer.generate(subject))
    assert "unknown key" in verify(trading(), keys=[pinned]).faults[0]


def test_kept_checkpoints_come_back_and_a_forged_one_is_refused(tmp_path):
    path, kept = tmp_path / "kept.jsonl", verify(trading(), "a").worth_keeping()
    add_kept(path, kept[:1]), add_kept(path, kept[1:])
    assert read_kept(path) == kept
    path.write_text(path.read_text().replace('"size":10', '"size":11'))
    with pytest.raises(BadInputError, match="line 1: the signature"):
        read_kept(path)
