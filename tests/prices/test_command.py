import csv
import json
import re
import zipfile
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import yaml

from skerry_cli.connection import open_community
from skerry_cli.market.price_download import download
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.prices import read_prices
from skerry_domain.markets.price_markets import PriceMarket
from skerry_domain.slots import DAY, floor_time
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.stubs.market_gateway.v1 import market_gateway_pb2 as pb
from support.commands import eventually, shared_file
from support.plants import battery, portfolio
from support.price_services import TOKEN, series, utc

FETCH = "prices fetch at.csv --source entsoe --zone at --from 2025-10-25 --to 2025-10-27 --json"


def test_a_fetched_file_is_read_back_with_its_gap(services, shell):
    services.series = [
        series("2025-10-24T22:00", {1: -0.01, 96: 0}, minutes=15),
        series("2025-10-26T23:00", [1234.567], minutes=15),
    ]
    services.scripted = [(429, "", {"Retry-After": "1"})]
    done = shell.run(*FETCH.split(), **services.environment)
    told = json.loads(done.stdout)
    assert (told["prices"], told["missing"], told["incomplete_days"]) == (192, 100, ["2025-10-26"])
    assert "trying again in 1 s" in done.stderr
    (read,) = json.loads(shell.run("read", "at.csv", "--json").stdout)["series"]
    assert (read["kind"], read["zone"], read["unit"]) == ("price", "AT", "EUR/MWh")
    prices = read_prices(shell.folder / "at.csv")
    assert prices.start == utc("2025-10-24T22:00")
    expected = [-0.01] * 95 + [0] + [np.nan] * 100 + [1234.567] * 96
    np.testing.assert_allclose(prices.price_per_mwh, expected)


@pytest.mark.parametrize(
    ("old", "new", "settings", "code", "cause"),
    [
        ("zone at", "zone de", {}, 2, "--zone: entsoe has no zone 'DE'"),
        ("10-27", "10-01", {}, 2, "must be in order"),
        ("at.csv", "absent/at.csv", {}, 2, "No such file"),
        ("", "", {"SKERRY_ENTSOE_URL": ""}, 2, "SKERRY_ENTSOE_URL is not set"),
        ("", "", {"SKERRY_ENTSOE_TOKEN": "wrong"}, 1, "refused SKERRY_ENTSOE_TOKEN"),
        ("", "", {}, 1, "has no prices for AT"),
    ],
)
def test_a_failure_leaves_the_old_file(services, shell, old, new, settings, code, cause):
    (shell.folder / "at.csv").write_text("old")
    done = shell.run(*FETCH.replace(old, new).split(), **services.environment | settings)
    assert done.returncode == code and cause in json.loads(done.stdout)["error"]
    assert [file.read_text() for file in shell.folder.iterdir()] == ["old"]


def assert_same_prices(fetched, original, **hints):
    ours, theirs = read_prices(fetched), read_prices(original, Hints(**hints))
    assert (ours.start, ours.currency) == (theirs.start, theirs.currency)
    np.testing.assert_array_equal(ours.price_per_mwh, theirs.price_per_mwh)


@pytest.mark.slow
@pytest.mark.parametrize("zone", ["ES", "PT"])
@pytest.mark.parametrize("name", ["2024_all_days", "2025-10_2026-03_15min"])
def test_real_omie_files_agree_with_the_table_reader(services, tmp_path, name, zone):
    original = shared_file(f"prices/omie/marginalpdbc_{name}.zip")
    with zipfile.ZipFile(original) as archive:
        services.files = {member: archive.read(member) for member in archive.namelist()}
    days = sorted(date.fromisoformat(member[13:21]) for member in services.files)
    download(PriceMarket("omie", zone, "EUR"), days[0], days[-1], tmp_path / "out.csv")
    assert_same_prices(tmp_path / "out.csv", original, series=[f"price {zone}"])


@pytest.mark.slow
def test_a_real_turkish_year_agrees_with_the_table_reader(services, tmp_path):
    original = shared_file("prices/epias/ptf_2025_hourly.csv")
    for row in csv.DictReader(original.read_text().splitlines()):
        start = datetime.fromisoformat(row["date"]).astimezone(ZoneInfo("Europe/Istanbul"))
        services.items.append({"date": start.isoformat(), "price": float(row["price"])})
    days = (date.fromisoformat(services.items[n]["date"][:10]) for n in (0, -1))
    download(PriceMarket("epias", "TR", "TRY"), *days, tmp_path / "out.csv")
    assert_same_prices(tmp_path / "out.csv", original)


@pytest.mark.parametrize(
    ("name", "zone", "first", "days"),
    [
        ("BE_60M", "BE", "2024-10-08", 1),
        ("DE_60M_15M_overlap", "DE-LU", "2024-10-06", 2),
        ("ES_day_ahead_price", "ES", "2025-09-29", 4),
        ("FR_prices", "FR", "2023-05-07", 2),
    ],
)
def test_real_entsoe_replies_give_whole_days(services, tmp_path, name, zone, first, days):
    text, first = (
        shared_file(f"prices/entsoe/A44_{name}.xml").read_text(),
        date.fromisoformat(first),
    )
    services.scripted = [(200, text)]
    done = download(
        PriceMarket("entsoe", zone, "EUR"), first, first + DAY * (days - 1), tmp_path / "a"
    )
    assert (done.prices, done.missing) == (96 * days, 0)
    # The amounts in the text, up to any second auction, are the prices where they change.
    main = text.split("AttributeInstanceComponent.position>2<")[0]
    amounts = np.array(re.findall(r"<price.amount>([^<]+)", main), float)
    fetched = read_prices(tmp_path / "a").price_per_mwh
    changes = [one[np.diff(one, prepend=np.inf) != 0].tolist() for one in (amounts, fetched)]
    assert changes[0] == changes[1]


def write_portfolio(folder):
    tariff = {"kind": "dynamic", "currency": "EUR", "source": "entsoe", "zone": "AT"}
    content = portfolio([battery()], tariff=tariff | {"buy_markup_per_mwh": 25})
    (folder / "portfolio.yaml").write_text(
        yaml.safe_dump(content.model_dump(mode="json", exclude_none=True))
    )


def test_up_stops_at_once_without_the_source_s_settings(shell):
    write_portfolio(shell.folder)
    done = shell.run("up")
    assert done.returncode == 2 and "SKERRY_ENTSOE_URL is not set" in done.stderr


@pytest.mark.slow
def test_a_running_plant_fetches_its_prices_after_a_failure(services, shell):
    now = floor_time(datetime.now(UTC))
    services.series = [series(now + DAY * n, [80]) for n in range(-60, 3)]
    services.scripted = [(503, "")]
    write_portfolio(shell.folder)
    with shell.start("up", "--port", 21_700, "--json", **services.environment) as process:
        assert json.loads(process.stdout.readline())["community"] == "test"
        client = open_community(shell.folder / ".skerry", None).operator
        span = {"start": timestamp(now - timedelta(days=55)), "end": timestamp(now)}

        def stored():
            request = pb.ListPricesRequest(community="test", **span)
            return client.call(request, pb.ListPricesResponse).prices

        prices = eventually(stored, 120)
        eventually(lambda: len(stored()) == 55 * 96)
        assert {(one.buy_price_per_mwh, one.sell_price_per_mwh) for one in prices} == {(105, 80)}
    logs = "".join(log.read_text() for log in (shell.folder / ".skerry" / "logs").iterdir())
    assert "ENTSO-E answered with status 503" in logs
    assert TOKEN not in logs and f"{services.url}/" not in logs
