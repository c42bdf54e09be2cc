"""Synthetic consumers whose kinds and changes are known."""

import numpy as np

from skerry_ingest.behaviour import lasting_changes
from skerry_runtime.events import Segments
from support.ingest import Ingest
from support.plants import at, listen, portfolio

HOURS = np.arange(24)
HOME, SHOP = 0.2 + 1.0 * (HOURS >= 18), 0.2 + 1.0 * ((HOURS >= 9) & (HOURS < 15))
BAKERY = 0.1 + 6.0 * ((HOURS >= 2) & (HOURS < 5))


def six_weeks(*days):
    noise = np.random.default_rng(0).uniform(0.7, 1.3, (len(days), 42, 24))
    return np.array(days)[:, None] * noise


def test_homes_and_shops_fall_apart_and_the_bakery_stands_alone():
    load_kw = six_weeks(*[HOME] * 5, *[SHOP] * 5, BAKERY)
    load_kw[0, -14:] *= 0.3
    ingest = Ingest(portfolio(*[[]] * 11))
    published = listen(ingest, Segments)
    for site, hourly_kw in zip("abcdefghijk", load_kw, strict=True):
        ingest.submit(0, np.repeat(hourly_kw.ravel() / 4, 4).tolist(), site=site, meter="load")
    ingest.system.advance(at(24 * 60 + 1))
    [event] = published
    segments, groups = zip(*(site[1:3] for site in event.sites), strict=True)
    assert len(set(segments[1:5])) == len(set(segments[5:10])) == 1 and segments[1] != segments[5]
    assert groups[10] == -1 and min(groups[1:10]) >= 0 and groups[1] != groups[5]
    assert [change[:2] for change in event.changes] == [("a", "less_use")]


def test_only_what_lasts_and_is_a_sites_own_is_a_change():
    load_kw = six_weeks(*[HOME] * 7)
    load_kw[:, -14:] *= 1.6
    load_kw[1, -14:] *= 2
    load_kw[2, -14:] = np.roll(load_kw[2, -14:], 12, axis=1)
    load_kw[3, -5:] *= 0.1
    load_kw[4, -14:] = np.nan
    kinds = {site: kind for site, (kind, _, _) in lasting_changes(load_kw).items()}
    assert kinds == {1: "more_use", 2: "other_hours"}
