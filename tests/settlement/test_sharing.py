import json
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from skerry_cli.billing.coefficient_file import coefficient_lines
from skerry_cli.portfolio_file import read_portfolio
from skerry_domain.billing.sharing_terms import hour_of_year
from skerry_domain.billing.spain import SupplyPoint
from skerry_domain.errors import BadInputError
from support.plants import portfolio
from support.settlement import EXAMPLE, Office, readings, utc

TEXT = (EXAMPLE / "portfolio.yaml").read_text()
COEFFICIENTS = "coefficients: {ana: 0.5, bea: 0.3, cai: 0.2}"
CUPS = [site.supply_point.cups for site in read_portfolio(EXAMPLE / "portfolio.yaml").sites[1:]]


def energy(agreement, *sent, **changes):
    community = portfolio([], [], [], sharing=[{"id": "s", "plant": "a"} | agreement], **changes)
    office = Office(community, utc(4, 1))
    office.send(*sent)
    bills = office.bills("2025-03").items()
    return {
        name: {one.kind: one.energy_kwh for one in bill.lines if one.energy_kwh}
        for name, bill in bills
    }


def test_pro_rata_follows_the_draw_and_leaves_the_rest_to_the_plant():
    sent = (
        readings("a", utc(3, 3), fed=[2, 9]),
        readings("b", utc(3, 3), [1, 1]),
        readings("c", utc(3, 3), [3, 3]),
    )
    assert energy({"method": "pro_rata"}, *sent) == {
        "a": {"shared_given": 6, "energy_fed_in": 5},
        "b": {"shared_used": 1.5, "energy_drawn": 0.5},
        "c": {"shared_used": 4.5, "energy_drawn": 1.5},
    }


def test_hourly_coefficients_follow_the_local_clock_and_net_over_the_hour():
    by_hour = {"b": [0] * 12 + [0.75] + [0] * 11, "c": [1] * 12 + [0.25] + [1] * 11}
    agreement = {
        "method": "hourly",
        "coefficients": by_hour,
        "interval": "hour",
        "surplus": "plant",
    }
    # Noon in Vienna, on the first day of summer time.
    noon = utc(3, 30, 10)
    sent = (
        readings("a", noon, fed=[8, 0, 0, 0]),
        readings("b", noon, [0, 0, 0, 5]),
        readings("c", noon, [1] * 4),
    )
    assert energy(agreement, *sent, timezone="Europe/Vienna") == {
        "a": {"shared_given": 7, "energy_fed_in": 1},
        "b": {"shared_used": 5},
        "c": {"shared_used": 2, "energy_drawn": 2},
    }


def test_a_share_without_a_reading_stays_with_the_plant():
    sent = readings("a", utc(3, 3), fed=[4]), readings("b", utc(3, 3), [0])
    assert energy({"method": "static", "coefficients": {"b": 0.5, "c": 0.5}}, *sent) == {
        "a": {"surplus_given": 2, "energy_fed_in": 2},
        "b": {"shared_surplus": 2},
        "c": {},
    }


def test_a_spanish_october_worked_out_by_hand(shell):
    """docs/bills.md has the working. The month has 745 hours, and 02:00 comes twice."""
    files = EXAMPLE / "portfolio.yaml", EXAMPLE / "synthetic-meters.csv"
    (month,) = json.loads(shell.run("bill", *files, "--json").stdout)["months"]
    found = {
        bill["member"]: (
            bill["amount"],
            [
                (one["kind"], one["energy_kwh"], one["amount"])
                for one in bill["lines"]
                if one["amount"] != "0.00"
            ],
        )
        for bill in month["bills"]
    }
    # fmt: off
    assert found == {
        "ana": ("101.27", [
            ("energy_drawn", 621, "71.30"), ("shared_used", 124, "3.72"),
            ("shared_surplus", 124, "-6.20"), ("fee:tolls", 621, "15.52"), ("tax:VAT", 0, "16.93"),
        ]),
        "bea": ("3.91", [
            ("energy_drawn", 6.4, "0.64"), ("shared_surplus", 148.8, "-7.44"),
            ("compensation_cap", 0, "6.80"), ("fee:tolls", 6.4, "3.23"), ("tax:VAT", 0, "0.68"),
        ]),
        "cai": ("45.47", [
            ("energy_drawn", 270.8, "31.08"), ("shared_used", 19.2, "0.58"),
            ("fee:tolls", 270.8, "6.02"), ("tax:VAT", 0, "7.79"),
        ]),
        "school": ("-4.30", [
            ("energy_fed_in", 80, "-4.00"), ("shared_given", 143.2, "-4.30"),
            ("compensation_cap", 0, "4.00"),
        ]),
    }
    # fmt: on
    assert not any(bill["missing_slots"] for bill in month["bills"])


def spanish_hour(compensation):
    """The roof feeds in 10 kWh and draws 2. Ana draws 3 and then feeds in 1; the others rest."""
    given = read_portfolio(EXAMPLE / "portfolio.yaml")
    agreement = given.sharing[0]
    agreement = agreement.replaced(spain=agreement.spain.replaced(compensation=compensation))
    office, noon = (
        Office(given.replaced(community="test", sharing=[agreement]), utc(12, 1)),
        utc(11, 3, 11),
    )
    office.send(
        readings("roof", noon, [2, 0, 0, 0], [0, 5, 5, 0]),
        readings("ana", noon, [2, 1, 0, 0], [0, 0, 0, 1]),
        *(readings(site, noon, [0] * 4) for site in ("bea", "cai")),
    )
    return office, {
        name: {one.kind: one.energy_kwh for one in bill.lines if one.energy_kwh}
        for name, bill in office.bills("2025-11").items()
    }


def test_in_spain_each_meter_is_netted_over_the_hour_before_sharing():
    office, found = spanish_hour("simplified")
    assert found == {
        "school": {"shared_given": 2, "surplus_given": 6},
        "ana": {"shared_used": 2, "shared_surplus": 2},
        "bea": {"shared_surplus": 2.4},
        "cai": {"shared_surplus": 1.6},
    }
    rows = office.explain("2025-11", "ana").quarter_hours
    assert sum(one.netted_import_kwh for one in rows) == pytest.approx(1)
    assert [one.netted_export_kwh for one in rows] == [0, 0, 0, 1]


def test_without_simplified_compensation_the_plant_sells_the_surplus():
    assert spanish_hour("market")[1] == {
        "school": {"shared_given": 2, "energy_fed_in": 6},
        "ana": {"shared_used": 2},
        "bea": {},
        "cai": {},
    }


SECOND = "  - {id: more, plant: ana, method: pro_rata}\nmembers:"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cai: 0.2", "cai: 0.199999", "add up to 0.999999, and must add up to exactly 1"),
        ("cai: 0.2", "cai: 0.2000001", "more than six decimals"),
        ("cai: 0.2", "dan: 0.2", "'dan' is not in sites"),
        ("latitude: 38.7030", "latitude: 38.7050", "'bea' is not eligible.* is 556 m"),
        (", substation: CT-17}", "}", "'ana' is not eligible.* is not known"),
        ("peak_kw: 6", "peak_kw: 100.5", "up to 100 kW, and this scheme has 100.5"),
        ("[{kind: pv, peak_kw: 6}]", "[]", "a plant with PV or wind"),
        (CUPS[1], CUPS[0], "the same CUPS"),
        (CUPS[0], CUPS[0].replace("2", "5"), "control letters"),
        ("method: static", "method: hourly", "needs 24 or 8,760"),
        ("price_per_mwh: 30", "interval: quarter_hour", "by the hour"),
        ("price_per_mwh: 30", "surplus: plant", "an unused share goes to the participants"),
        ("members:", "joint_dispatch: {prices: {}}\nmembers:", "not go with joint_dispatch"),
        ("members:", SECOND, "also in 'more' on the same days"),
        ("member: ana", "member: ana\n    former_members: [bea]", "members on the same days"),
        ("per_day: 0.10", "per_kw_day: 0.1", "max_import_kw of the site 'ana'"),
    ],
)
def test_what_is_not_allowed_is_refused_with_its_line(tmp_path, old, new, message):
    (tmp_path / "p.yaml").write_text(TEXT.replace(old, new))
    with pytest.raises(BadInputError, match=rf"p.yaml, line \d+: .*{message}"):
        read_portfolio(tmp_path / "p.yaml")


def test_control_letters_fit_python_stdnums_example():
    assert SupplyPoint(cups="ES1234123456789012JY1F").cups


def with_file(folder, content, method="static"):
    (folder / "c.txt").write_text(content)
    text = TEXT.replace(COEFFICIENTS, "coefficient_file: c.txt").replace("static", method)
    (folder / "p.yaml").write_text(text)
    return read_portfolio(folder / "p.yaml")


def test_the_constant_file_is_written_and_read_back(shell):
    shell.run("sharing", "export", EXAMPLE / "portfolio.yaml", "--year", 2025)
    (written,) = shell.folder.glob("ES*A000_2025.txt")
    assert written.read_text().split() == [
        f"{CUPS[0]};0,500000",
        f"{CUPS[1]};0,300000",
        f"{CUPS[2]};0,200000",
    ]
    assert with_file(shell.folder, written.read_text()) == read_portfolio(
        EXAMPLE / "portfolio.yaml"
    )


def test_the_hourly_file_is_read_and_written_back_in_a_leap_year(tmp_path):
    given = [f"{CUPS[0]};{hour:04};0,{hour:06}" for hour in range(1, 8761)]
    given += [f"{CUPS[1]};{hour:04};0,{10**6 - hour}" for hour in range(1, 8761)]
    community = with_file(tmp_path, "\n".join(given), "hourly")
    assert list(coefficient_lines(community, community.sharing[0], 2024)) == given


@pytest.mark.parametrize(
    ("moment", "hour"),
    [
        ((2024, 12, 31, 23), 0),
        ((2025, 10, 26, 0), 298 * 24 + 1),
        ((2025, 10, 26, 1), 298 * 24 + 2),
        ((2024, 2, 29, 11), 58 * 24 + 12),
        ((2024, 12, 31, 22), 8759),
    ],
)
def test_hours_of_the_year(moment, hour):
    assert hour_of_year(datetime(*moment, tzinfo=UTC), ZoneInfo("Europe/Madrid")) == hour


@pytest.mark.parametrize(
    ("content", "method", "message"),
    [
        ("", "static", "is empty"),
        (f"{CUPS[0]};1\nES1234123456789012JY;0", "static", "line 2: no site"),
        (f"{CUPS[0]};0,5\n{CUPS[0][:20]};0,5", "static", "line 2: .* given twice"),
        (f"{CUPS[0]};50%", "static", "line 1: the coefficient must be"),
        (f"{CUPS[0]};0,9", "static", "add up to 0.900000"),
        (f"{CUPS[0]};1", "hourly", "line 1: .* needs CUPS;hour;coefficient"),
        (f"{CUPS[0]};0001;1", "hourly", "no coefficient for hour 2"),
    ],
)
def test_a_bad_coefficient_file_is_refused(tmp_path, content, method, message):
    with pytest.raises(BadInputError, match=f"c.txt.*{message}"):
        with_file(tmp_path, content, method)
