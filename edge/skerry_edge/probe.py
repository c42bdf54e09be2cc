"""Finds out what devices offer. It reads through a unit that cannot write."""

from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import timedelta
from math import inf, isfinite
from typing import Any, TypeVar

from skerry_domain.assets import ModbusAddress
from skerry_domain.errors import UnavailableError
from skerry_edge.drivers import sunspec_devices
from skerry_edge.drivers.driver import Terms
from skerry_edge.drivers.map_file import DeviceMap, read_map
from skerry_edge.drivers.mapped_device import read_power_kw, read_value
from skerry_edge.drivers.modbus import Link, ReadOnlyUnit, SilentError, Unit
from skerry_edge.drivers.sunspec_controls import LIMITS, POWERS
from skerry_edge.drivers.sunspec_map import SunSpecMap
from skerry_runtime.clock import WallClock
from skerry_runtime.plant.sunspec import COMMON, label_of, layout

Found = dict[str, Any]
Value = TypeVar("Value")

_IDENTITY = {"manufacturer": "Mn", "product": "Md", "version": "Vr", "serial_number": "SN"}


def probe(address: ModbusAddress) -> Found:
    """`fault` says why a device cannot be used at all, and `warnings` what else is wrong."""
    described = read_map(address.map) if address.map else None
    found: Found = {"address": str(address), "fault": None, "identity": {}, "models": []}
    found |= {"readings": {}, "controls": [], "warnings": []}
    with closing(Link(address)) as link:
        unit = ReadOnlyUnit(link, address.unit)
        try:
            if described is None:
                _sunspec(SunSpecMap(unit), found)
            else:
                _mapped(unit, described, found)
        except UnavailableError as error:
            found["fault"] = str(error)
    return found


def _tried(read: Callable[[], Value], found: Found) -> Value | None:
    try:
        return read()
    except SilentError:
        raise
    except UnavailableError as error:
        found["warnings"].append(str(error))
        return None


def _rounded(values: dict[str, float | None]) -> dict[str, float | None]:
    return {
        name: round(value, 6) + 0.0 if value is not None and isfinite(value) else None
        for name, value in values.items()
    }


def _sunspec(registers: SunSpecMap, found: Found) -> None:
    models = dict(registers.models)
    found["models"] = [
        {"id": model, "name": label_of(model), "address": address, "registers": size}
        for model, (address, size) in models.items()
    ]
    if COMMON in models:
        block = registers.block(COMMON, list(_IDENTITY.values()))
        found["identity"] = {key: layout(COMMON).text(block, at) for key, at in _IDENTITY.items()}
    names, readings = ("power_kw", "import_kwh", "export_kwh"), found["readings"]
    if models.keys() & sunspec_devices.METER_MODELS and (
        seen := _tried(sunspec_devices.Meter(registers).measure, found)
    ):
        readings["meter"] = _rounded(dict(zip(names, seen[:3], strict=True)))
    if models.keys() & sunspec_devices.INVERTER_MODELS and (
        seen := _tried(lambda: sunspec_devices.read_inverter(registers, can_draw=True), found)
    ):
        values = dict(zip(names, seen[:3], strict=True))
        if models.keys() & sunspec_devices.LEVEL_POINTS.keys():
            values["level_percent"] = _tried(
                lambda: sunspec_devices.read_level_percent(registers), found
            )
        values["min_kw"], values["max_kw"] = sunspec_devices.read_range_kw(registers)
        readings["inverter"] = _rounded(values)
    terms = Terms(WallClock(), timedelta(0), -inf, inf)
    for does, kinds in (("limits generation", LIMITS), ("sets power", POWERS)):
        for control in (kind(registers, terms) for kind in kinds):
            if control.is_offered():
                switch, seconds = registers.read(control.model, [control.switch, control.timer])
                found["controls"].append(
                    {
                        "does": does,
                        "model": control.model,
                        "is_on": bool(switch),
                        "revert_seconds": seconds,
                    }
                )
                if seconds is None:
                    found["warnings"].append(f"model {control.model} has no revert timer")
    if not readings:
        found["warnings"].append("it shows no power that a box can read")


def _mapped(unit: Unit, described: DeviceMap, found: Found) -> None:
    found["identity"] = {"product": described.name}
    values = {name: read_value(unit, reading) for name, reading in described.read if reading}
    values["power_kw"] = _tried(lambda: read_power_kw(unit, described), found)
    found["readings"]["map"] = _rounded(values)
    if (rules := described.command) is not None:
        does = "sets power" if rules.power else "sets steps"
        found["controls"].append(
            {"does": does, "model": None, "is_on": None, "revert_seconds": None}
        )
        if rules.watchdog is None:
            found["warnings"].append("its map has no watchdog")


def lines(found: Found) -> Iterator[str]:
    place = f"{found['site']}, {found['device']}: " if "site" in found else ""
    yield place + found["address"]
    if identity := " ".join(filter(None, found["identity"].values())):
        yield f"  {identity}"
    for model in found["models"]:
        yield f"  model {model['id']:<5} at {model['address']:<5} {model['name'] or 'unknown'}"
    for source, values in found["readings"].items():
        known = [f"{name} {value:.10g}" for name, value in values.items() if value is not None]
        yield f"  {source}: {', '.join(known)}"
    for control in found["controls"]:
        text = f"  {control['does']}"
        if control["model"]:
            text += f" through model {control['model']}: {'on' if control['is_on'] else 'off'}"
        if seconds := control["revert_seconds"]:
            text += f", reverts after {seconds:g} s"
        yield text
    yield from (f"  warning: {warning}" for warning in found["warnings"])
    if found["fault"]:
        yield f"  fault: {found['fault']}"
