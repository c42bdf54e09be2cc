import pandas as pd
import pytest

from skerry_domain.errors import BadInputError
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import Schedule
from skerry_runtime.stubs.settlement.v1.settlement_pb2 import ListBillsRequest, ListBillsResponse
from skerry_twin.replay import Replay
from skerry_twin.script import put_portfolio
from support.ingest import Ingest
from support.plants import at, listen, portfolio, steady_script


def consenting(first, second):
    members = [{"id": "a", "consent": first}, {"id": "b", "consent": second}]
    return portfolio([], [], members=members)


def archived(folder):
    return pd.read_parquet(folder)[["site", "import_kwh"]].to_numpy().tolist()


@pytest.fixture
def ingest(tmp_path):
    started = Ingest(
        consenting("share", "keep"), 24 * 10, keep_days=5, archive_dir=tmp_path, archive_days=30
    )
    for site in "ab":
        started.submit(0, [1, 2], site=site)
        started.submit(9 * 96, [3], site=site)
    started.system.advance(at(24 * 10))
    return started


def test_old_readings_leave_and_only_shared_ones_reach_the_archive(ingest, tmp_path):
    assert [reading.import_kwh for reading in ingest.stored()] == [3, 3]
    assert archived(tmp_path) == [["a", 1], ["a", 2]]
    ingest.system.advance(at(24 * 31))
    assert archived(tmp_path) == [["a", 3]]


def test_a_late_correction_reaches_the_archive(ingest, tmp_path):
    ingest.submit(1, [5])
    ingest.system.advance(at(24 * 10 + 1))
    assert sorted(archived(tmp_path)) == [["a", 1], ["a", 5]]


def test_withdrawn_consent_erases_and_refuses(ingest, tmp_path):
    put_portfolio(ingest.system, consenting("keep", "none"))
    assert ([reading.site for reading in ingest.stored()], archived(tmp_path)) == (["a"], [])
    with pytest.raises(BadInputError, match="has not consented"):
        ingest.submit(0, [1], site="b")


def test_withdrawn_consent_reaches_settlement_and_does_not_block_the_box():
    replay = Replay(steady_script(consenting("keep", "keep"), at(0), at(1)))
    for _ in range(3):
        replay.step()
    put_portfolio(replay.system, consenting("keep", "none"))
    replay.finish()
    request = ListBillsRequest(community="test", start=timestamp(at(0)), end=timestamp(at(1)))
    bills = replay.system.call(request, ListBillsResponse).bills
    assert [bill.missing_slots for bill in bills] == [0, 4]


def test_a_site_without_consent_is_not_planned():
    replay = Replay(steady_script(consenting("keep", "none"), at(0), at(1)))
    schedules = listen(replay, Schedule)
    replay.step()
    assert schedules[-1].sites == ["a"]
