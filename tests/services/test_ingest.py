import pytest

from skerry_domain.errors import BadInputError
from skerry_runtime.calls.wire import meter_series
from skerry_runtime.events import PortfolioRevision, Readings
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import SubmitReadingsRequest, SubmitReadingsResponse
from skerry_twin.replay import Replay
from skerry_twin.script import put_portfolio
from support.plants import at, listen, portfolio, steady_script


@pytest.fixture
def replay():
    started = Replay(steady_script(portfolio([]), at(0), at(1)))
    started.system.settle()
    return started


def series(kwh=1.0, hours=-1, site="a", meter="grid"):
    return meter_series(site, meter, at(hours), [kwh], [0], "measured")


def submit(replay, *batch):
    request = SubmitReadingsRequest(community="test", series=batch)
    response = replay.system.call(request, SubmitReadingsResponse)
    replay.system.settle()
    return response.stored, response.unchanged


def test_a_batch_sent_twice_is_published_once(replay):
    published = listen(replay, Readings)
    assert [submit(replay, series()), submit(replay, series())] == [(1, 0), (0, 1)]
    assert len(published) == 1


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        (series(site="z"), "not in the portfolio"),
        (series(meter="pv"), "no such meter"),
        (series(-1, hours=-2), "energy must be"),
        (series(float("nan"), hours=-2), "energy must be"),
        (series(hours=0), "has not ended yet"),
        (series(hours=-1.1), "not on a quarter-hour"),
        (series(2), "twice"),
    ],
)
def test_a_bad_batch_is_refused_whole(replay, wrong, cause):
    with pytest.raises(BadInputError, match=rf"series\[1\].*{cause}"):
        submit(replay, series(), wrong)
    assert submit(replay, series()) == (1, 0)


def test_only_a_changed_portfolio_is_a_new_revision(replay):
    published = listen(replay, PortfolioRevision)
    assert [put_portfolio(replay.system, one) for one in (portfolio([]), portfolio([], []))] == [
        1,
        2,
    ]
    replay.system.settle()
    assert [event.revision for event in published] == [2]
