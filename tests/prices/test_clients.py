import io
import json
import time
import zipfile
from datetime import date, timedelta

import pytest
from pydantic import ValidationError

from skerry_domain.errors import BadInputError
from skerry_domain.markets.bidding_zones import ZONE_CODES, is_area_code
from skerry_domain.markets.price_markets import find_market
from skerry_domain.slots import DAY, SLOT
from skerry_domain.tariff import Dynamic
from skerry_market_gateway.price_sources.catalogue import open_source
from skerry_market_gateway.price_sources.failures import BadReplyError, FetchError
from skerry_market_gateway.price_sources.settings import PriceSettings
from skerry_market_gateway.price_sources.source import Span
from support.price_services import (
    PASSWORD,
    TOKEN,
    USERNAME,
    acknowledgement,
    epias_day,
    omie_file,
    price_services,
    series,
    utc,
)

JUNE, JUNE_START = date(2025, 6, 2), "2025-06-01T22:00"
ZONES = {"entsoe": "AT", "omie": "ES", "epias": "TR"}


def fetch(source, first=JUNE, last=None, zone=None, currency=None, client=None, **settings):
    client = client or open_source(source, PriceSettings.load(**settings))
    market = find_market(source, zone or ZONES[source], currency)
    return client.fetch(market, Span(first, last or first))


def failure(source, **options):
    with pytest.raises(FetchError) as caught:
        fetch(source, **options)
    for secret in (TOKEN, USERNAME, PASSWORD, "127.0.0.1", "TGT-"):
        assert secret not in str(caught.value)
    return caught.value


def quarters(start, prices, each=1):
    spread = [price for price in prices for _ in range(each)]
    return {utc(start) + SLOT * n: price for n, price in enumerate(spread) if price is not None}


@pytest.mark.parametrize(
    ("day", "start", "periods"),
    [
        ("2024-03-31", "2024-03-30T23:00", 23),
        ("2025-09-30", "2025-09-29T22:00", 24),
        ("2024-10-27", "2024-10-26T22:00", 25),
        ("2026-03-29", "2026-03-28T23:00", 92),
        ("2025-10-01", "2025-09-30T22:00", 96),
        ("2025-10-26", "2025-10-25T22:00", 100),
    ],
)
def test_a_day_has_from_23_to_100_periods(services, day, start, periods):
    day, each = date.fromisoformat(day), 4 if periods < 90 else 1
    prices = [n - 2.5 for n in range(periods)]
    services.series = [series(start, prices, periods * each // 4, 15 * each)]
    services.files[f"marginalpdbc_{day:%Y%m%d}.1"] = omie_file(day, prices)
    assert fetch("entsoe", day) == fetch("omie", day) == quarters(start, prices, each)
    assert fetch("omie", day, zone="PT")[utc(start)] == 997.5


@pytest.mark.parametrize(
    ("curve", "expected"),
    [("A03", [None, 5, 5, 0, *[7] * 20]), ("A01", [None, 5, None, 0, 7])],
)
def test_only_curve_a03_repeats_and_it_does_so_to_the_end(services, curve, expected):
    services.series = [series(JUNE_START, {2: 5, 4: 0, 5: 7}, curve=curve)]
    assert fetch("entsoe") == quarters(JUNE_START, expected, 4)


def test_other_auctions_never_stand_in_for_the_main_one(services):
    services.series = [
        series(JUNE_START, [2], minutes=15, sequence=2),
        series(JUNE_START, [3], contract="A07", sequence=1),
    ]
    assert fetch("entsoe") == {}
    services.series += [series(JUNE_START, [1], sequence=1)] * 2
    assert fetch("entsoe") == quarters(JUNE_START, [1], 96)


def test_of_two_resolutions_the_coupled_one_of_its_time_is_taken(services):
    for start in ("2025-09-29T22:00", "2025-09-30T22:00"):
        services.series += [series(start, [15], minutes=15), series(start, [60])]
    prices = fetch("entsoe", date(2025, 9, 30), date(2025, 10, 1))
    assert prices == quarters("2025-09-29T22:00", [60, 15], 96)


def test_entsoe_is_paged_and_cut_to_the_span(services):
    start = utc("2025-04-30T22:00")
    for n in range(-1, 91):
        services.series += [series(start + DAY * n, [n * m], sequence=m) for m in (2, 1)]
    services.series[0] = series(start - DAY / 2, [0], sequence=1)
    prices = fetch("entsoe", date(2025, 5, 1), date(2025, 7, 29))
    assert prices == quarters("2025-04-30T22:00", range(90), 96)
    assert [request["offset"] for request in services.requests] == ["0", "100"]


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        ([series(JUNE_START, [1]), series(JUNE_START, [2])], "two prices for 2025-06-01T22:00:00Z"),
        ([series(JUNE_START, [1], currency="PLN")], "'AT in PLN/MWH', not for AT in EUR/MWh"),
        ([series(JUNE_START, [1], minutes=5)], "not for whole quarter-hours"),
        ([series(JUNE_START, {25: 1})], "outside 1 to 24"),
        ([series(JUNE_START, ["nan"])], "not a number"),
    ],
)
def test_a_doubtful_entsoe_reply_is_refused(services, sent, cause):
    services.series = sent
    assert cause in str(failure("entsoe"))


def test_empty_replies_are_no_prices(services):
    assert fetch("entsoe") == fetch("omie") == fetch("epias") == {}
    services.scripted = [(400, acknowledgement("No matching data found")), (200, "")]
    assert fetch("entsoe") == fetch("omie") == {}
    services.scripted = [(201, "TGT-1"), (200, '{"items": []}')]
    assert fetch("epias") == {}


def test_a_refusal_that_repeats_the_request_is_told_without_it(services):
    echo = f"Bad area in {services.url}/api?securityToken={TOKEN}"
    services.scripted = [(400, acknowledgement(echo))]
    assert str(failure("entsoe")).endswith("'Bad area in ***?securityToken=***'")


def test_omie_finds_a_corrected_file_and_an_archived_one(services):
    services.files["marginalpdbc_20250602.3"] = omie_file(JUNE, [4] * 24)
    assert fetch("omie") == quarters(JUNE_START, [4], 96)
    days, packed = (date(2022, 1, 5), date(2022, 1, 6)), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for version, day in enumerate(days, 1):
            archive.writestr(f"marginalpdbc_{day:%Y%m%d}.{version}", omie_file(day, [day.day] * 24))
    services.files["marginalpdbc_2022.zip"] = packed.getvalue()
    services.requests.clear()
    assert fetch("omie", *days) == quarters("2022-01-04T23:00", [5, 6], 96)
    assert len(services.requests) == 1


def test_omie_refuses_a_file_that_is_not_the_whole_day(services):
    day = date(2025, 11, 3)
    whole = omie_file(day, [1] * 96)
    for text, cause in [
        (omie_file(day, [1] * 24), "has 24 periods, and the day has 96"),
        (whole[:-20], "cut short"),
        (omie_file(day - DAY, [1] * 96), "line 2"),
        (whole.replace(";7;", ";6;"), "line 8"),
        (whole.replace(";7;1001;1;", ";7;1001;1,5;"), "line 8"),
    ]:
        services.files["marginalpdbc_20251103.1"] = text
        assert cause in str(failure("omie", first=day))
    services.files["marginalpdbc_20251103.1"] = whole.replace(";2;1001;1;", ";2;1001;;")
    assert fetch("omie", day) == quarters("2025-11-02T23:00", [1, None, *[1] * 94])


@pytest.mark.parametrize("page_size", [None, 10])
def test_epias_gives_the_published_part_of_a_span(services, page_size):
    lira = [2000, 0, None, *[2500] * 21]
    services.items, services.page_size = epias_day(JUNE, lira), page_size
    assert fetch("epias", JUNE, JUNE + DAY) == quarters("2025-06-01T21:00", lira, 4)
    assert fetch("epias", currency="EUR")[utc("2025-06-01T21:00")] == 40


def test_an_epias_ticket_is_kept_until_it_is_refused(services):
    services.items = epias_day(JUNE, [1] * 24)
    client = open_source("epias", PriceSettings.load())
    assert fetch("epias", client=client) == fetch("epias", client=client)
    assert len(services.tickets) == 1
    services.tickets.clear()
    assert len(fetch("epias", client=client)) == 96 and len(services.tickets) == 1


@pytest.mark.parametrize(
    "reply",
    [
        [],
        {"items": None},
        {"items": [{"date": "2025-06-02T00:00:00", "price": 1}]},
        {"items": [{"date": "2025-06-02T00:00:00+03:00", "price": "1.799,98"}]},
        {"items": [{"date": "2025-06-02T00:00:00+03:00", "price": float("inf")}]},
        {"items": [], "page": {"total": 24}},
    ],
)
def test_a_doubtful_epias_reply_is_refused(services, reply):
    services.scripted = [(201, "TGT-1"), (200, json.dumps(reply))]
    assert isinstance(failure("epias"), BadReplyError)


def test_wrong_secrets_are_tried_once_and_named_by_their_setting(services):
    for source, name in (("entsoe", "entsoe_token"), ("epias", "epias_password")):
        error = failure(source, **{name: "wrong"})
        assert name.upper() in str(error) and error.wait == timedelta(hours=1)
    assert len(services.requests) == 2


@pytest.mark.parametrize("source", ZONES)
def test_a_web_page_in_place_of_prices_is_a_failure(services, source):
    services.scripted = [(200, "<html><body>Maintenance</body></html>")]
    assert failure(source).outcome in ("bad_reply", "unavailable")


def test_retry_after_is_read_in_both_forms(services):
    noon = "Mon, 02 Jun 2025 12:00:00 GMT"
    for status, headers, seconds in [
        (429, {"Retry-After": "90"}, 90),
        (503, {"Retry-After": noon.replace(":00:", ":05:"), "Date": noon}, 300),
        (429, {}, 600),
        (429, {"Retry-After": "soon"}, 600),
        (503, {"Retry-After": "9" * 400}, 86_400),
    ]:
        services.scripted = [(status, "", headers)]
        assert failure("entsoe").wait.total_seconds() == seconds


def test_a_silent_dripping_cut_or_endless_reply_is_given_up(services):
    def drip(file):
        file.write(b"HTTP/1.0 200 OK\r\n\r\n")
        for _ in range(100):
            file.write(b" ")
            time.sleep(0.05)

    services.scripted = [drip, (200, "", {"Content-Length": 9}), (200, b" " * (17 << 20))]
    assert failure("omie", price_timeout_seconds=0.2).outcome == "timeout"
    assert failure("omie").outcome == "unavailable"
    assert "16 MiB" in str(failure("omie"))
    services.answering.clear()
    assert failure("omie", price_timeout_seconds=0.1).outcome == "timeout"


def test_redirects_stay_on_the_server(services):
    services.files["marginalpdbc_20250602.2"] = omie_file(JUNE, [4] * 24)
    path = "/es/file-download?parents=marginalpdbc&filename=marginalpdbc_20250602.2"
    services.scripted = [(302, "", {"Location": path})]
    assert len(fetch("omie")) == 96
    with price_services() as other:
        services.scripted = [(302, "", {"Location": other.url + path})]
        assert "status 302" in str(failure("entsoe"))
        assert other.requests == []


def test_requests_are_paced(services):
    began = time.monotonic()
    fetch("omie", price_pause_seconds=0.05)
    assert len(services.requests) == 5 and time.monotonic() - began >= 0.2


def test_a_wrong_address_is_refused_without_being_shown(services):
    for url in (f"{services.url}/api?key=x", services.url.replace("http", "ftp"), "127.0.0.1"):
        with pytest.raises(BadInputError, match="SKERRY_ENTSOE_URL") as caught:
            PriceSettings.load(entsoe_url=url)
        assert "127.0.0.1" not in str(caught.value)


def test_every_zone_has_a_sound_code_and_a_slip_is_noticed():
    assert all(map(is_area_code, ZONE_CODES.values()))
    assert find_market("entsoe", "10YAT-APG------L", None).zone == "AT"
    assert not is_area_code("10YAT-AGP------L")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"zone": "AT"}, "needs a source"),
        ({"source": "entsoe"}, "needs a zone"),
        ({"source": "entsoe", "zone": "DE"}, "DE-LU"),
        ({"source": "omie", "zone": "FR"}, "one of ES, PT"),
        ({"source": "omie", "zone": "ES", "currency": "USD"}, "in EUR, not 'USD'"),
    ],
)
def test_a_tariff_names_a_market_that_exists(keys, cause):
    with pytest.raises(ValidationError, match=cause):
        Dynamic.model_validate({"kind": "dynamic", "currency": "EUR"} | keys)
