"""A portfolio as arrays, for work on all sites or all storages at once."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, tzinfo

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.assets import HOT_WATER_SHARE
from skerry_domain.community.joint import Roles
from skerry_domain.portfolio import Portfolio
from skerry_domain.sites import Premises
from skerry_domain.storage import StorageSpecs


class Equipment:
    """The connections and storages of some sites."""

    def __init__(self, sites: Sequence[Premises], zone: tzinfo) -> None:
        self.zone = zone
        self.site_ids = [site.id for site in sites]
        self.site_index = {site: index for index, site in enumerate(self.site_ids)}
        self.min_draw_kw, self.max_draw_kw = np.array([site.draw_limits_kw for site in sites]).T
        self.curtailable = np.array(
            [bool(site.pv) and all(pv.curtailable for pv in site.pv) for site in sites]
        )

        self.generators = {(site.id, one.id): one for site in sites for one in site.generators}
        self.modelled = {(site.id, one.id): one for site in sites for one in site.modelled}
        self.electric = {key for key, one in self.modelled.items() if one.carrier == "electricity"}
        self.storage_keys = [(site.id, storage.id) for site in sites for storage in site.storages]
        self.storage_index = {key: index for index, key in enumerate(self.storage_keys)}
        self.storage_site = np.array(
            [self.site_index[site] for site, _ in self.storage_keys], dtype=np.int64
        )
        # A storage's place among those of its site, which is the order that a box uses them in.
        self.storage_rank = np.array(
            [rank for site in sites for rank in range(len(site.storages))], dtype=np.int64
        )
        self.storages = StorageSpecs.of([storage for site in sites for storage in site.storages])

    def sum_by_site(self, per_storage: Floats) -> Floats:
        if per_storage.ndim == 1:
            return np.bincount(self.storage_site, per_storage, len(self.site_ids)).astype(float)
        total = np.zeros((len(self.site_ids), *per_storage.shape[1:]))
        np.add.at(total, self.storage_site, per_storage)
        return total

    def usage_kw(self, starts: Sequence[datetime]) -> Floats:
        """Hot water that is expected to leave each storage: [storages, slots]."""
        if not self.storages.daily_use_kwh.any():
            return np.zeros((len(self.storage_keys), len(starts)))
        shares = HOT_WATER_SHARE[[start.astimezone(self.zone).hour for start in starts]]
        return np.outer(self.storages.daily_use_kwh, shares)

    def possible_kw(
        self, energy_kwh: Floats, start: datetime, hours: float
    ) -> tuple[Floats, Floats]:
        """The power that each storage can hold for a while. Zero if its energy is unknown."""
        low, high = self.storages.power_range_kw(energy_kwh, hours, self.usage_kw([start])[:, 0])
        silent = np.isnan(energy_kwh)
        return np.where(silent, 0, low), np.where(silent, 0, high)


class Fleet(Equipment):
    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio.sites, portfolio.zone)
        self.portfolio = portfolio
        self.community = portfolio.community
        self.meters = [
            (site.id, meter) for site in portfolio.sites for meter in sorted(site.meters)
        ]
        self.meter_index = {key: index for index, key in enumerate(self.meters)}
        sections: dict[str, list[int]] = {section.id: [] for section in portfolio.sections}
        self.box_sites: dict[str, list[int]] = defaultdict(list)
        for index, site in enumerate(portfolio.sites):
            self.box_sites[site.box].append(index)
            for section in portfolio.section_path(site.section):
                sections[section].append(index)
        self._section_sites = {name: np.array(at, dtype=np.int64) for name, at in sections.items()}

    @property
    def roles(self) -> Roles:
        """In the joint dispatch."""
        shared = {site for (site, _), one in self.modelled.items() if one.kind == "shared_battery"}
        joint = self.portfolio.joint_dispatch
        named = shared, set(joint.ppa_sites if joint else ())
        return Roles(*(np.array([site in some for site in self.site_ids]) for some in named))

    def has_section(self, section: str) -> bool:
        return section in self._section_sites

    def sites_in(self, section: str | None, site: str | None = None) -> Ints:
        """Those in a section and below it, all for None, or one site. None of what has gone."""
        if site is not None:
            return np.array([self.site_index[site]] if site in self.site_index else [], np.int64)
        if section is None:
            return np.arange(len(self.site_ids))
        return self._section_sites.get(section, np.empty(0, np.int64))


def align(values: Floats, keys: Sequence[object], wanted: Sequence[object]) -> Floats:
    """Rows named by `keys`, put in the order of `wanted`. A row that is missing is NaN."""
    if keys == wanted:
        return values
    position = {key: index for index, key in enumerate(keys)}
    padded = np.concatenate([values, np.full((1, *values.shape[1:]), np.nan)])
    return padded[[position.get(key, -1) for key in wanted]]
