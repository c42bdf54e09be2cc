"""Groups consumers by their daily load, and finds lasting changes in it."""

from typing import Any

import numpy as np

from skerry_domain.arrays import Floats, Ints

RECENT_DAYS, EARLIER_DAYS = 14, 28
FEWEST_DAYS = 7

_MOST_SEGMENTS = 8
_FEWEST_IN_A_GROUP = 3
_TINY_KW = 1e-3
_LASTING_SHARE = 0.8
_LEAST_RATIO = 1.4
_LEAST_MOVED_SHARE = 0.2


def _shapes(load_kw: Floats) -> Floats:
    """Each hour's share of its day."""
    used_kw = np.maximum(load_kw, 0) + _TINY_KW
    shares: Floats = used_kw / used_kw.sum(axis=-1, keepdims=True)
    return shares


def segment(profiles_kw: Floats) -> tuple[Ints, Ints]:
    """From each site's mean day: its K-means segment, and its OPTICS group or -1 for an outlier."""
    from sklearn.cluster import OPTICS, KMeans
    from sklearn.metrics import silhouette_score

    size = np.log(np.maximum(profiles_kw.mean(axis=1, keepdims=True), 0) + 0.05)
    # Twice the use counts about as much as moving a tenth of it to other hours.
    features = np.hstack([_shapes(profiles_kw), 0.07 * size])
    count, distinct = len(features), len(np.unique(features.round(6), axis=0))
    tried = [
        KMeans(clusters, n_init=4, random_state=0).fit_predict(features)
        for clusters in range(2, min(_MOST_SEGMENTS, count // 2, distinct) + 1)
    ]
    segments = groups = np.zeros(count, dtype=np.int64)
    if tried:
        segments = max(
            tried,
            key=lambda labels: silhouette_score(features, labels, sample_size=2000, random_state=0),
        )
        neighbours = max(_FEWEST_IN_A_GROUP, count // 50)
        ordering = OPTICS(min_samples=neighbours).fit(features)
        groups = _dense_groups(ordering)
    return segments.astype(np.int64), groups


def _dense_groups(ordering: Any) -> Ints:
    """Cut the reachability plot at three times the usual distance between neighbours."""
    from sklearn.cluster import cluster_optics_dbscan

    groups: Ints = cluster_optics_dbscan(
        reachability=ordering.reachability_,
        core_distances=ordering.core_distances_,
        ordering=ordering.ordering_,
        eps=3 * np.median(ordering.core_distances_) + 1e-9,
    ).astype(np.int64)
    return groups


def lasting_changes(load_kw: Floats) -> dict[int, tuple[str, float, float]]:
    """By site: the kind of change, and the daily kWh before and after. Takes [sites, days, hours].

    A change must show on most recent days. Levels count against the community's median, so that
    the season or the weather is nobody's change.
    """
    daily_kwh = np.maximum(load_kw.sum(axis=2), 0) + 24 * _TINY_KW
    is_known = ~np.isnan(daily_kwh)
    earlier, recent = slice(None, -RECENT_DAYS), slice(-RECENT_DAYS, None)
    enough = np.minimum(is_known[:, earlier].sum(axis=1), is_known[:, recent].sum(axis=1))
    sites = np.flatnonzero(enough >= RECENT_DAYS * _LASTING_SHARE)
    if not len(sites):
        return {}
    before_kwh, after_kwh = (
        np.nanmedian(daily_kwh[sites, part], axis=1) for part in (earlier, recent)
    )
    trend = np.median(after_kwh / before_kwh) if len(sites) >= _FEWEST_IN_A_GROUP else 1
    changes = {}
    for site, before, after in zip(
        sites.tolist(), before_kwh.tolist(), after_kwh.tolist(), strict=True
    ):
        days = is_known[site, recent]
        ratios = daily_kwh[site, recent][days] / (before * trend)
        shapes = _shapes(load_kw[site])
        old, new = np.nanmean(shapes[earlier], axis=0), shapes[recent][days]
        is_nearer_new = np.abs(new - new.mean(axis=0)).sum(axis=1) < np.abs(new - old).sum(axis=1)
        has_moved = np.abs(new.mean(axis=0) - old).sum() / 2 > _LEAST_MOVED_SHARE
        for kind, shows in (
            ("other_hours", is_nearer_new & has_moved),
            ("more_use", ratios > _LEAST_RATIO),
            ("less_use", ratios < 1 / _LEAST_RATIO),
        ):
            if shows.mean() >= _LASTING_SHARE:
                changes[site] = kind, before, after
    return changes
