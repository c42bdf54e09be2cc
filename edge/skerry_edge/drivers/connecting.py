"""Gives each device of a box's file its driver and its lane."""

import threading
from datetime import timedelta
from functools import cache
from pathlib import Path

from skerry_domain.assets import Generator, ModbusAddress, Pv
from skerry_domain.errors import BadInputError
from skerry_domain.modelled.asset import Modelled
from skerry_domain.modelled.registry import Asset
from skerry_domain.readings import GRID_METER
from skerry_edge.config import BoxConfig, range_kw
from skerry_edge.drivers.driver import Driver, Terms
from skerry_edge.drivers.lanes import Lane, Station
from skerry_edge.drivers.map_file import DeviceMap, read_map
from skerry_edge.drivers.mapped_device import MappedDevice
from skerry_edge.drivers.modbus import Link, Unit
from skerry_edge.drivers.modbus_access import ModbusAccess
from skerry_edge.drivers.sunspec_devices import Meter, PowerInverter, PvInverter
from skerry_edge.drivers.sunspec_map import SunSpecMap
from skerry_runtime.clock import Clock


def _full_kwh(asset: Asset | None) -> float | None:
    if asset is None or isinstance(asset, Pv | Generator):
        return None
    return asset.full_kwh if isinstance(asset, Modelled) else asset.capacity_kwh


def _lack(described: DeviceMap, asset: Asset | None) -> str | None:
    if asset is None:
        return "read.power_kw" if described.read.power_kw is None else None
    if described.command is None and (not isinstance(asset, Pv) or asset.curtailable):
        return "command"
    # The planner can reckon a modelled asset's level by itself.
    if _full_kwh(asset) and not isinstance(asset, Modelled) and not described.read.level_percent:
        return "read.level_percent"
    return None


def read_maps(config: BoxConfig) -> dict[Path, DeviceMap]:
    """Each is checked against the devices that use it."""
    read, maps = cache(read_map), {}
    for (site, name), address, asset in config.devices():
        if address.map is not None:
            maps[address.map] = read(address.map)
            if lack := _lack(maps[address.map], asset):
                user = "meter" if name == GRID_METER else repr(name)
                raise BadInputError(f"{address.map}: {lack} is missing; {site!r}'s {user} needs it")
    return maps


def _sunspec_driver(
    unit: Unit, address: ModbusAddress, asset: Asset | None, terms: Terms
) -> Driver:
    if asset is None:
        return Meter(SunSpecMap(unit))
    kind = PvInverter if isinstance(asset, Pv) else PowerInverter
    return kind(SunSpecMap(unit), terms, address.model)


def stations(
    config: BoxConfig, clock: Clock, cycle: timedelta, lock: threading.Lock
) -> list[Station]:
    """Nothing is opened until a device is first used."""
    maps, found, lanes = read_maps(config), [], dict[str, Lane]()
    # A connection waits as long as its most patient device asks for.
    patient = sorted((one for _, one, _ in config.devices()), key=lambda one: one.timeout_seconds)
    lines = {address.line: address for address in patient}
    for key, address, asset in config.devices():
        if address.line in lanes:
            lanes[address.line].may_split = address.host is not None
        else:
            lanes[address.line] = Lane(Link(lines[address.line]), lock)
        lane = lanes[address.line]
        unit = Unit(lane.link, address.unit)
        terms = Terms(
            clock, cycle, *range_kw(asset), address.max_changes_per_hour, _full_kwh(asset)
        )
        driver = (
            MappedDevice(unit, maps[address.map], terms)
            if address.map is not None
            else _sunspec_driver(unit, address, asset, terms)
        )
        found.append(Station(key, driver, unit, lane))
    return found


def connect(config: BoxConfig, clock: Clock, cycle: timedelta, *, is_live: bool) -> ModbusAccess:
    lock = threading.Lock()
    patience = cycle / 2 if is_live else None
    return ModbusAccess(stations(config, clock, cycle, lock), lock, clock, patience)
