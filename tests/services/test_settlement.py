from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from skerry_domain.readings import Reading
from skerry_runtime.events import Bills, Price
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import SubmitReadingsRequest, SubmitReadingsResponse
from skerry_runtime.wire import meter_series
from skerry_settlement.billing import bill_members
from skerry_twin.replay import Replay
from support.plants import at, listen, portfolio, steady_script


def bill(rows, slots):
    """Rows are (drawn_kwh, fed_kwh, buy, sell), one for each quarter-hour."""
    readings = [Reading(at(n / 4), "a", "grid", *row[:2], "measured") for n, row in enumerate(rows)]
    prices = [Price(at(n / 4), *row[2:], "EUR") for n, row in enumerate(rows)]
    return bill_members(portfolio([]), readings, prices, slots, {})[0]


def test_a_bill_worked_out_by_hand():
    result = bill([(1.005, 0, 1000, 0), (0, 2, 0, 50), (0, 1, 0, -30)], slots=4)
    assert [line.amount for line in result.lines] == [Decimal("1.01"), Decimal("-0.07")]
    assert (result.amount, result.missing_slots) == (Decimal("0.94"), 1)


energy_wh, price_cents = st.integers(0, 50_000), st.integers(-50_000, 400_000)


@given(st.lists(st.tuples(energy_wh, energy_wh, price_cents, price_cents), max_size=40))
def test_each_line_is_within_half_a_cent_of_the_exact_sum(rows):
    result = bill([(a / 1000, b / 1000, c / 100, d / 100) for a, b, c, d in rows], len(rows))
    exact = sum(a * c for a, _, c, _ in rows), -sum(b * d for _, b, _, d in rows)
    for line, scaled in zip(result.lines, exact, strict=True):
        assert abs(Fraction(line.amount) - Fraction(scaled, 10**8)) <= Fraction(1, 200)
    assert result.amount == sum(line.amount for line in result.lines)


def test_a_late_correction_brings_a_new_revision():
    replay = Replay(steady_script(portfolio([]), at(0), at(25)))
    issued = listen(replay, Bills)
    replay.finish()
    corrected = meter_series("a", "grid", at(5), [10.25], [0], "measured")
    replay.system.call(
        SubmitReadingsRequest(community="test", series=[corrected]), SubmitReadingsResponse
    )
    replay.step()
    amounts = [(event.revision, event.bills[0].amount) for event in issued]
    assert amounts == [(1, Decimal("4.80")), (2, Decimal("6.80"))]
