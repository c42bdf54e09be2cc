import json
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from skerry_cli.trading_study.model import Recording
from skerry_cli.trading_study.recordings import play
from skerry_domain.errors import BadInputError
from skerry_domain.slots import DAY, EPOCH, HOUR
from skerry_forecast.weather import VARIABLES
from support.commands import SHARED_DATA, shared_file
from support.trading import WIND, plant

EXAMPLE = Path(__file__).parents[2] / "examples" / "gokceada"
FIRST = datetime(2012, 7, 1, tzinfo=UTC)
START = datetime(2025, 1, 1, tzinfo=UTC)


def played(folder, hours, days=1, peak=1, **changes):
    """Output rises from 0 in the file's first hour. Radiation adds up by 100 W/m² an hour."""
    rows = [
        f"{FIRST + HOUR * (hour + 1):%Y-%m-%d %H:%M},{peak * hour / hours:.6f},"
        f"{360_000 * (hour % 24 + 1)}"
        for hour in range(hours)
    ]
    (folder / "farm.csv").write_text("\n".join(["TIMESTAMP,POWER,VAR169", *rows]))
    keys = {"sites": ["a"], "file": "farm.csv", "column": "POWER", "timezone": "UTC"}
    keys |= {"stamps": "end", "recorded_at": FIRST, "played_at": START, "weather_lead_hours": 48}
    run = START, START + DAY * days
    return play(Recording(**keys | changes), folder, run, run)


def test_a_recording_is_moved_in_time_with_its_weather(tmp_path):
    farm = played(tmp_path, 100, recorded_at=FIRST + 2 * HOUR)
    assert farm.share[[0, 3, 4]] == pytest.approx([0.02, 0.02, 0.03])
    assert farm.weather.hours[0] == (START - EPOCH) // HOUR
    assert farm.weather.values[VARIABLES.index("irradiance_w_per_m2")] == pytest.approx(100)


def test_a_year_of_records_goes_round_and_says_so(tmp_path):
    farm = played(tmp_path, 8760, days=2, recorded_at=FIRST + 364 * DAY)
    assert np.round(farm.share[[95, 96]] * 8760).tolist() == [8759, 0]
    assert "goes on from a year before" in farm.notes[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"days": 3}, "farm.csv: plays 2025-01-01T00:00:00Z to 2025-01-03T00:00:00Z"),
        ({"column": "KW"}, "has no column 'KW'"),
        ({"peak": 900}, "not a share from 0 to 1"),
        ({"place": "2"}, "choose one place"),
    ],
)
def test_a_recording_that_does_not_fit_is_refused(tmp_path, changes, cause):
    with pytest.raises(BadInputError, match=cause):
        played(tmp_path, 48, **changes)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["synthetic", "year"])
def test_the_example_accounts_for_every_way_to_trade(shell, name):
    if name == "year":
        shared_file("wind/gefcom2014_Task15_W_Zone1.csv.gz")
    flags = "--start", "2025-07-01", "--days", 4, "--data", SHARED_DATA, "--json"
    result = shell.run("simulate", EXAMPLE / f"{name}.yaml", *flags)
    assert result.returncode == 0, result.stderr
    cases = json.loads(result.stdout)["cases"]
    fixed, foresight = cases.pop("fixed_tariff"), cases["foresight"]
    assert fixed["profit"] == pytest.approx(2880 * fixed["fed_in_mwh"], abs=2)
    for case in cases.values():
        assert case["unsettled_periods"] == 0
        # All have the same wind and sun. The battery holds 0.1 MWh, and can lose at most a tenth of
        # the 1.9 MWh that it could charge in 72 hours of cycling.
        renewable_mwh = case["fed_in_mwh"] - case["generators_mwh"]
        assert renewable_mwh == pytest.approx(fixed["fed_in_mwh"], abs=0.29)
    assert cases["intraday"]["intraday_mwh"] > 0 == cases["day_ahead"]["intraday_mwh"]
    # Knowing the future leaves only the rounding to lots of 0.1 MWh, and the battery's work.
    assert foresight["imbalance_mwh"] < 72 * 0.05
    assert foresight["imbalance_cost"] < cases["point_forecast"]["imbalance_cost"] / 2


@pytest.mark.slow
def test_a_quarter_hourly_market_is_bid_and_settled_on_a_day_of_25_hours(shell):
    trading = {"market": "europe-15min", "limits": {"max_position_kw": 4000}, "strategy": {}}
    mill = plant([WIND], timezone="Europe/Amsterdam", trading=trading, imbalance={"rules": "dual"})
    (shell.folder / "p.yaml").write_text(mill.model_dump_json(exclude_unset=True))
    (shell.folder / "s.yaml").write_text(
        "{portfolio: p.yaml, start: 2025-10-25, days: 2, trading_study: {fixed_tariff_per_mwh: 85}}"
    )
    result = shell.run("simulate", "s.yaml", "--json")
    assert "too soon" not in result.stderr
    cases = json.loads(result.stdout)["cases"]
    assert not any(case["unsettled_periods"] for case in cases.values())
    # Each of the 100 periods is missed by at most half a lot of 25 kWh.
    assert cases["foresight"]["imbalance_mwh"] <= 1.25 < cases["foresight"]["fed_in_mwh"]
