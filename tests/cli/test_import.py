import pandas as pd
import pytest

from skerry_cli.connection import Community
from skerry_cli.readers.hints import Hints
from skerry_cli.transfer.exporting import export_readings
from skerry_cli.transfer.importing import import_files, summary_lines
from skerry_cli.transfer.meters import Choices
from skerry_domain.errors import BadInputError
from support.ingest import Ingest
from support.plants import at, portfolio


@pytest.fixture
def ingest():
    members = [{"id": "a", "consent": "share"}, {"id": "b"}]
    return Ingest(portfolio([{"kind": "pv", "peak_kw": 5}], [], members=members))


@pytest.fixture
def send(ingest, tmp_path):
    def files(*tables, minutes=15, **choices):
        """A table is its header and then its rows, without the column of times."""
        paths = [tmp_path / f"{number}.csv" for number in range(len(tables))]
        for path, (header, *rows) in zip(paths, tables, strict=True):
            lines = [f"{at(n * minutes / 60).isoformat()},{row}" for n, row in enumerate(rows)]
            path.write_text("\n".join([f"start,{header}", *lines]))
        return import_files(
            paths, Hints(), Choices(**choices), Community(ingest.system, ingest.portfolio)
        )

    return files


def stored(ingest):
    return [reading[2:] for reading in ingest.stored()]


def test_half_hours_are_spread_and_a_second_import_changes_nothing(ingest, send):
    table = ["site,load_kwh,pv_kwh", "a,1.0,0.5", "a,0.4,0.2"]
    assert send(table, minutes=30)[0]["readings_stored"] == 8
    assert stored(ingest)[:2] == [("load", 0.5, 0, "estimated"), ("pv", 0, 0.25, "estimated")]
    assert summary_lines(send(table, minutes=30)[0]) == ["Readings: 8 sent, 8 known already."]


def test_one_direction_never_wipes_out_the_other(ingest, send):
    drawn, fed = ["import_kwh", "1.5", "0.5"], ["export_kwh", "0.25", "0.125"]
    with pytest.raises(BadInputError, match=r"only export.*--one-way"):
        send(fed, sites=("a",))
    send(drawn, fed, sites=("a",))
    assert stored(ingest) == [("grid", 1.5, 0.25, "measured"), ("grid", 0.5, 0.125, "measured")]


def test_an_unknown_site_stops_the_import_and_names_the_flags(ingest, send):
    table = ["site,load_kwh", "z,1.5", "z,0.5"]
    with pytest.raises(BadInputError, match=r"'z' is not in the portfolio.*--site.*--skip-unknown"):
        send(table)
    assert "Left out" in send(table, skip_unknown=True)[1][-1]
    assert stored(ingest) == []
    assert send(table, sites=("z=b",))[0]["readings_stored"] == 2


def test_a_wrong_match_of_sites_says_what_would_do(send):
    named, unnamed = ["site,load_kwh", "z,1.5", "z,0.5"], ["load_kwh", "1.5", "0.5"]
    with pytest.raises(BadInputError, match="has no site 'y', only 'z'"):
        send(named, sites=("y=b",))
    with pytest.raises(BadInputError, match=r"are all load of 'b'.*--kind file=site"):
        send(unnamed, unnamed, sites=("b",))


def test_an_export_is_not_named_like_another_format(shell):
    done = shell.run("export", "out.csv", "--from", "2025-01-01")
    assert done.returncode == 2 and "out.parquet" in done.stderr


def test_an_export_holds_only_those_who_share(ingest, tmp_path):
    for site in "ab":
        ingest.submit(0, [1.5], site=site)
    community, day = Community(ingest.system, ingest.portfolio), at(0).date()
    assert export_readings(community, tmp_path / "out.parquet", day, day, False) == (1, 1)
    [row] = pd.read_parquet(tmp_path / "out.parquet").to_numpy().tolist()
    assert row == [at(0), "a", "grid", 1.5, 0, "measured"]
