"""A site with its assets, and the grid section that it is in."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from skerry_domain.assets import Generator, ModbusAddress, Pv, Storage
from skerry_domain.billing.spain import SupplyPoint
from skerry_domain.fields import (
    FieldError,
    Model,
    Name,
    NotNegative,
    Positive,
    require_unique,
)
from skerry_domain.grid import Reactive
from skerry_domain.modelled.asset import Modelled, Network
from skerry_domain.modelled.networks import NetworkTerms, require_sources
from skerry_domain.modelled.registry import Asset
from skerry_domain.readings import GRID_METER, LOAD_METER


class Section(Model):
    id: Name
    parent: Name | None = None
    node: Name | None = None
    max_import_kw: NotNegative | None = None
    max_export_kw: NotNegative | None = None


class Premises(Model):
    """What a box needs to know of a site."""

    id: Name
    max_import_kw: Positive | None = None
    max_export_kw: NotNegative | None = None
    meter: ModbusAddress | None = None
    assets: tuple[Asset, ...] = ()
    networks: dict[Network, NetworkTerms] = Field({})

    @model_validator(mode="after")
    def _assets_fit(self) -> Self:
        require_unique("assets", [asset.id for asset in self.assets])
        for index, asset in enumerate(self.assets):
            if asset.id in (GRID_METER, LOAD_METER):
                raise FieldError(("assets", index, "id"), f"{asset.id!r} names the site's meter")
            if (asset.modbus is None) != (self.meter is None):
                cause = "give the site's meter and all its assets a Modbus address, or none of them"
                raise FieldError(("assets", index), cause)
            unfit = 124 if isinstance(asset, Pv) else 123
            if asset.modbus is not None and asset.modbus.model == unfit:
                cause = f"model {unfit} cannot command a {asset.kind}"
                raise FieldError(("assets", index, "modbus", "model"), cause)
        require_sources(self.assets, self.networks)
        return self

    def with_maps_in(self, folder: Path) -> Self:
        """With the paths of its register maps taken from the folder of the file that names them."""

        def found(address: ModbusAddress | None) -> ModbusAddress | None:
            if address is None or address.map is None:
                return address
            return address.model_copy(update={"map": (folder / address.map).absolute()})

        assets = tuple(one.model_copy(update={"modbus": found(one.modbus)}) for one in self.assets)
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return type(self)(**fields | {"meter": found(self.meter), "assets": assets})

    @cached_property
    def pv(self) -> tuple[Pv, ...]:
        return tuple(asset for asset in self.assets if isinstance(asset, Pv))

    @cached_property
    def storages(self) -> tuple[Storage, ...]:
        return tuple(asset for asset in self.assets if isinstance(asset, Storage))

    @cached_property
    def generators(self) -> tuple[Generator, ...]:
        return tuple(asset for asset in self.assets if isinstance(asset, Generator))

    @cached_property
    def modelled(self) -> tuple[Modelled, ...]:
        return tuple(asset for asset in self.assets if isinstance(asset, Modelled))

    @cached_property
    def modelled_range_kw(self) -> float:
        """A change in draw that its modelled assets could not exceed."""
        return sum(2 * one.rating_kw for one in self.modelled if one.carrier == "electricity")

    @cached_property
    def meters(self) -> frozenset[str]:
        return frozenset({GRID_METER, LOAD_METER, *(asset.id for asset in self.assets)})

    @cached_property
    def draw_limits_kw(self) -> tuple[float, float]:
        return draw_limits_kw(self)


class Site(Premises):
    member: Name
    former_members: tuple[Name, ...] = ()
    section: Name
    box: Name = "box-1"
    supplier: Name | None = None
    node: Name | None = None
    reactive: Reactive | None = None
    supply_point: SupplyPoint | None = None


def require_distinct_addresses(sites: Sequence[Premises], boxes: Sequence[str]) -> None:
    """A meter may share an inverter's unit, as some makers have it. Maps may share one too."""
    seen, serials = set[object](), dict[object, object]()
    for index, (site, box) in enumerate(zip(sites, boxes, strict=True)):
        for place, address in enumerate([site.meter, *(asset.modbus for asset in site.assets)]):
            if address is None:
                continue
            if (device := (box, str(address), address.map, place == 0)) in seen:
                raise FieldError(("sites", index), f"{address} is used twice on {box!r}")
            seen.add(device)
            framing = address.baud, address.parity, address.stop_bits
            if serials.setdefault((box, address.line), framing) != framing:
                cause = f"the devices on {address.line} differ in baud, parity or stop_bits"
                raise FieldError(("sites", index), cause)


def draw_limits_kw(place: Premises | Section) -> tuple[float, float]:
    """The least and the most that a connection or a section may draw."""
    low, high = place.max_export_kw, place.max_import_kw
    return -float("inf") if low is None else -low, float("inf") if high is None else high
