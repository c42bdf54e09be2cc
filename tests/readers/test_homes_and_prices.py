import numpy as np
import pytest

from skerry_cli.readers.hints import Hints
from skerry_cli.readers.homes import read_homes
from skerry_cli.readers.prices import read_prices
from skerry_domain.errors import BadInputError

FIRST, SECOND = "2024-01-01T00:00Z", "2024-01-01T00:30Z"


def test_homes_share_one_grid_of_quarter_hours(write):
    homes = read_homes(
        write(f"start,site,load_kwh,pv_kwh\n{FIRST},a,1,0\n{SECOND},a,,4\n{SECOND},b,3,2\n")
    )
    assert (homes.sites, homes.interval_minutes) == (("a", "b"), 30)
    assert homes.start.isoformat() == "2024-01-01T00:00:00+00:00"
    np.testing.assert_equal(
        homes.load_kwh, [[0.5, 0.5, np.nan, np.nan], [np.nan, np.nan, 1.5, 1.5]]
    )
    np.testing.assert_equal(homes.pv_kwh, [[0, 0, 2, 2], [np.nan, np.nan, 1, 1]])


@pytest.mark.parametrize(
    ("header", "cells", "load", "pv"),
    [
        ("import_kwh,export_kwh", "4,2", 2, 1),
        ("import_kwh,export_kwh,pv_kwh", "4,2,6", 4, 3),
        ("import T1 kWh,import T2 kWh", "4,2", 3, 0),
        ("import_kwh,export_kwh", "4,", 2, 0),
        ("net_kwh", "-2", 0, 1),
    ],
)
def test_meter_channels_become_load_and_pv_with_a_note(write, header, cells, load, pv):
    homes = read_homes(write(f"start,{header}\n{FIRST},{cells}\n{SECOND},{cells}\n"))
    assert (homes.load_kwh.tolist(), homes.pv_kwh.tolist()) == ([[load] * 4], [[pv] * 4])
    assert homes.notes


@pytest.mark.parametrize(
    ("reader", "header", "cells", "message"),
    [
        (read_homes, "eur_per_mwh", "1", "no load"),
        (read_homes, "load_kwh,pv_kwh", ",", "missing"),
        (read_homes, "east load kWh,west load kWh", "1,2", "--series"),
        (read_prices, "load_kwh", "1", "no price"),
        (read_prices, "north EUR/MWh,south EUR/MWh", "1,2", "--series"),
        (read_prices, "buy EUR/MWh,sell GBP/MWh", "1,2", "currencies"),
    ],
)
def test_the_wrong_series(write, reader, header, cells, message):
    with pytest.raises(BadInputError, match=message):
        reader(write(f"start,{header}\n{FIRST},{cells}\n{SECOND},{cells}\n"))


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("sell_eur_per_kwh,buy_eur_per_kwh", None),
        ("Einspeisevergütung ct/kWh,Arbeitspreis ct/kWh", None),
        ("export_price,import_price", "EUR/kWh"),
        ("sell,buy", "EUR/kWh"),
    ],
)
def test_buying_and_selling_prices(write, header, unit):
    cells = ("5,30", "5,-10") if "ct" in header else ("0.05,0.3", "0.05,-0.1")
    path = write(f"start,{header}\n{FIRST},{cells[0]}\n{SECOND},{cells[1]}\n")
    prices = read_prices(path, Hints(unit=unit))
    np.testing.assert_allclose(prices.price_per_mwh, [300, 300, -100, -100])
    np.testing.assert_allclose(prices.sell_price_per_mwh, [50] * 4)
    assert prices.currency == "EUR"


def test_omie_gives_spain_unless_portugal_is_asked_for(write):
    rows = "".join(f"2024;01;15;{hour};10;20;\n" for hour in range(1, 25))
    path = write(f"MARGINALPDBC;\n{rows}*\n")
    spain = read_prices(path)
    assert spain.price_per_mwh.tolist() == [20] * 96
    assert "--series" in spain.notes[0]
    assert read_prices(path, Hints(series=("PT",))).price_per_mwh.tolist() == [10] * 96
