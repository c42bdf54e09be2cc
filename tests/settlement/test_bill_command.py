import csv
import json

import pytest

from skerry_cli.main import app
from skerry_domain.errors import BadInputError
from support.plants import portfolio
from support.settlement import EXAMPLE

NAME = "=1+1 <script>"
PORTFOLIO = f"""
community: c
timezone: UTC
tariff: {{kind: dynamic, currency: EUR, buy_markup_per_mwh: 100}}
members: [{{id: "{NAME}"}}]
sections: [{{id: s}}]
sites: [{{id: home, member: "{NAME}", section: s}}]
"""
STAMPS = ["2025-01-31T23:30Z", "2025-01-31T23:45Z", "2025-02-01T00:00Z", "2025-02-01T00:15Z"]


@pytest.fixture
def files(shell):
    (shell.folder / "p.yaml").write_text(PORTFOLIO)
    (shell.folder / "m.csv").write_text(
        "start,import_kwh,export_kwh\n" + "".join(f"{one},2,1\n" for one in STAMPS)
    )
    rows = "".join(
        f"{one},{price}\n" for one, price in zip(STAMPS, (100, 300, -50, 20), strict=True)
    )
    (shell.folder / "prices.csv").write_text("start,price EUR/MWh\n" + rows)
    return "p.yaml", "m.csv", "--site", "home"


def test_from_files_to_json_csv_and_a_page(shell, files):
    outputs = "--csv", "b.csv", "--report", "b.html", "--json"
    done = shell.run("bill", *files, "prices.csv", "--member", NAME, "--explain", *outputs)
    january, february = (month["bills"][0] for month in json.loads(done.stdout)["months"])
    assert (january["amount"], february["amount"]) == ("0.80", "0.37")
    assert [one["buy_price_per_mwh"] for one in february["quarter_hours"]] == [50, 120]
    rows = list(csv.DictReader((shell.folder / "b.csv").read_text().splitlines()))
    assert [row["amount"] for row in rows] == ["1.20", "-0.40", "0.34", "0.03"]
    assert rows[0]["member"] == f"'{NAME}"
    page = (shell.folder / "b.html").read_text()
    assert "&lt;script&gt;" in page and "<script>" not in page


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ((), "name a file of prices too"),
        (("prices.csv", "--month", "2025-05"), "the files cover 2025-01 to 2025-02"),
        (("--month", "May"), "--month must be YYYY-MM"),
        (("--explain",), "--member"),
        (("--csv", "out", "--report", "out"), "both name out"),
        (("--community", "c"), "for a running system"),
        (("--csv", "m.csv"), "is also read"),
    ],
)
def test_bad_input_names_its_cause(shell, files, monkeypatch, more, message):
    monkeypatch.chdir(shell.folder)
    with pytest.raises(BadInputError, match=message):
        app(["bill", *files, *more], standalone_mode=False)


def test_the_check_gives_each_participants_ground(shell):
    done = shell.run("sharing", "check", EXAMPLE / "portfolio.yaml", "--json")
    # 0.003 degrees of latitude are 334 m.
    assert [one["ground"] for one in json.loads(done.stdout)["agreements"][0]["participants"]] == [
        "on the low-voltage grid of the substation CT-17",
        "334 m from the plant",
        "on the cadastral parcel 0000001XX0000X",
    ]


def test_load_less_pv_stands_in_for_a_grid_meter(shell, files, monkeypatch, capsys):
    monkeypatch.chdir(shell.folder)
    with_pv = PORTFOLIO.replace("section: s}", "section: s, assets: [{kind: pv, peak_kw: 20}]}")
    (shell.folder / "p.yaml").write_text(with_pv)
    (shell.folder / "m.csv").write_text(
        f"start,load_kwh,pv_kwh\n{STAMPS[0]},3,1\n{STAMPS[1]},1,4\n"
    )
    app(["bill", *files, "prices.csv", "--json"], standalone_mode=False)
    answer = json.loads(capsys.readouterr().out)
    # 2 kWh drawn at 200, and 3 fed in at 300.
    assert answer["months"][0]["bills"][0]["amount"] == "-0.50"
    assert "took load less PV" in answer["notes"][-1]


def test_internal_prices_are_on_bills_from_files(shell, monkeypatch, capsys):
    monkeypatch.chdir(shell.folder)
    joint = portfolio([], [], joint_dispatch={"prices": {"neighbour_per_mwh": 120}})
    (shell.folder / "p.yaml").write_text(joint.model_dump_json(exclude_unset=True))
    rows = [f"{site},{at},{kwh}" for site, kwh in (("a", "0,5"), ("b", "8,0")) for at in STAMPS[:2]]
    (shell.folder / "m.csv").write_text("\n".join(["site,start,import_kwh,export_kwh", *rows]))
    app(["bill", "p.yaml", "m.csv", "--json"], standalone_mode=False)
    [month] = json.loads(capsys.readouterr().out)["months"]
    # b takes 10 kWh from a at 120, and 6 from the retailer at 200.
    assert [bill["amount"] for bill in month["bills"]] == ["-1.20", "2.40"]
