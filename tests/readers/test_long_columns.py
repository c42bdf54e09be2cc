"""Columns with so many distinct texts that they are packed into arrays."""

from datetime import UTC, datetime, timedelta

import pytest

from skerry_cli.readers.files import read_file
from skerry_cli.readers.table import collecting
from skerry_domain.errors import BadInputError

HOURS = 700


@pytest.fixture
def rows(monkeypatch):
    """Two synthetic counters, one after the other, so that each stamp is in two packs."""
    monkeypatch.setattr(collecting, "_MOST_LOOSE_TEXTS", 50)
    first = datetime(2024, 1, 1, tzinfo=UTC)
    return [
        f"{name},{first + timedelta(hours=hour):%Y-%m-%dT%H:%MZ},{9000 + hour * gain:.3f} "
        for name, gain in (("Åsa", 0.125), ("Bo", 0.5))
        for hour in range(HOURS + 1)
    ]


def read(tmp_path, rows):
    (tmp_path / "c.csv").write_text("\n".join(["who,time,import counter (kWh)", *rows, "Total,,1"]))
    return read_file(tmp_path / "c.csv")


def test_sites_are_still_told_apart_by_their_repeated_stamps(tmp_path, rows):
    found = {one.site: one.values.tolist() for one in read(tmp_path, rows).series}
    assert found == {"Åsa": [0.125] * HOURS, "Bo": [0.5] * HOURS}


def test_a_fault_is_still_named_with_its_line(tmp_path, rows):
    rows[1000] += "x"
    with pytest.raises(BadInputError, match=r"line 1002: '9149\.500 x' in column .* not a number"):
        read(tmp_path, rows)
