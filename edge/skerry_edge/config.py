"""A box's file. docs/edge.md has the format."""

from collections.abc import Iterator
from math import inf
from pathlib import Path
from typing import Self

from pydantic import model_validator

from skerry_domain.assets import Generator, ModbusAddress, Pv
from skerry_domain.devices import Key
from skerry_domain.fields import FieldError, Model, Name, require_unique
from skerry_domain.modelled.asset import Modelled
from skerry_domain.modelled.registry import Asset
from skerry_domain.portfolio import ZoneName
from skerry_domain.readings import GRID_METER
from skerry_domain.sites import Premises, require_distinct_addresses
from skerry_runtime.yaml_files import parse_yaml, read_text_file


class BoxConfig(Model):
    community: Name
    box: Name
    timezone: ZoneName
    sites: tuple[Premises, ...]

    @model_validator(mode="after")
    def _sites_are_reachable(self) -> Self:
        if not self.sites:
            raise FieldError(("sites",), "a box serves at least one site")
        require_unique("sites", [site.id for site in self.sites])
        for index, site in enumerate(self.sites):
            if site.meter is None:
                raise FieldError(("sites", index), "the meter's Modbus address is missing")
        require_distinct_addresses(self.sites, [self.box] * len(self.sites))
        return self

    def devices(self) -> Iterator[tuple[Key, ModbusAddress, Asset | None]]:
        """A site's meter has no asset."""
        for site in self.sites:
            if site.meter is not None:
                yield (site.id, GRID_METER), site.meter, None
            for asset in site.assets:
                if asset.modbus is not None:
                    yield (site.id, asset.id), asset.modbus, asset


def read_config(path: Path) -> BoxConfig:
    config = parse_yaml(read_text_file(path), path, BoxConfig)
    sites = tuple(site.with_maps_in(path.parent) for site in config.sites)
    return config.model_copy(update={"sites": sites})


def range_kw(asset: Asset | None) -> tuple[float, float]:
    """The least and the most power of an asset. None is a site's meter."""
    if asset is None:
        return -inf, inf
    if isinstance(asset, Pv):
        return -asset.peak_kw, 0
    if isinstance(asset, Generator):
        return -asset.rated_kw, 0
    if isinstance(asset, Modelled):
        return -asset.rating_kw, asset.rating_kw
    return -asset.max_discharge_kw, asset.max_charge_kw
