"""Wires the twin: the grid, and simulated SunSpec devices at a portfolio's Modbus addresses."""

import threading
from dataclasses import replace
from pathlib import Path

from pydantic_settings import SettingsConfigDict

import skerry_twin.grid.service
from skerry_domain.assets import ModbusAddress
from skerry_domain.errors import BadInputError, NotFoundError
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import GRID_METER
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.service import Context, Service
from skerry_runtime.settings import EnvironmentSettings
from skerry_runtime.stubs.twin.v1 import twin_pb2 as pb
from skerry_runtime.yaml_files import parse_yaml, read_utf8
from skerry_twin.exchange import venue
from skerry_twin.homes import Profiles, RecordedHomes
from skerry_twin.modbus_servers import serving
from skerry_twin.registers import Registers
from skerry_twin.synthetic import SyntheticHomes
from skerry_twin.world import World, WorldState


class TwinSettings(EnvironmentSettings):
    model_config = SettingsConfigDict(env_prefix="SKERRY_TWIN_")

    # Without it, no devices are simulated.
    portfolio_file: Path | None = None
    homes_file: Path | None = None


def build(context: Context) -> Service:
    settings, grid = TwinSettings.load(), skerry_twin.grid.service.build(context)
    if settings.portfolio_file is None:
        return grid
    portfolio = parse_yaml(read_utf8(settings.portfolio_file), settings.portfolio_file, Portfolio)
    simulated = _simulated(context, settings, portfolio)
    return replace(
        simulated,
        subscriptions=[*grid.subscriptions, *simulated.subscriptions],
        rpcs={**grid.rpcs, **simulated.rpcs},
    )


def _simulated(context: Context, settings: TwinSettings, portfolio: Portfolio) -> Service:
    profiles: Profiles = (
        RecordedHomes.load(settings.homes_file)
        if settings.homes_file
        else SyntheticHomes(portfolio)
    )
    world, lock = World(portfolio, profiles, context.clock), threading.Lock()
    if kept := context.store.get(WorldState, portfolio.community):
        world.resume(kept)
    registers, addresses = {}, dict[ModbusAddress, Registers]()
    for site in portfolio.sites:
        for meter, address in [(GRID_METER, site.meter), *((a.id, a.modbus) for a in site.assets)]:
            key = site.id, meter
            registers[key] = Registers(
                world.devices[key], "/".join(key), address.model if address else None
            )
            if address is not None:
                if address.map is not None or address in addresses:
                    raise BadInputError(f"{address}: only lone SunSpec devices can be simulated")
                addresses[address] = registers[key]

    def keep() -> None:
        with lock:
            state = world.state()
        context.store.put(portfolio.community, state)

    def list_devices(request: pb.ListDevicesRequest) -> pb.ListDevicesResponse:
        if request.community != portfolio.community:
            raise NotFoundError(f"{request.community!r} is not simulated here")
        with lock:
            return pb.ListDevicesResponse(
                devices=[
                    _describe(*key, of) for key, of in registers.items() if key[1] != GRID_METER
                ]
            )

    return Service(
        timers=[Timer("keep", context.settings.cycle, Stage.DECIDE, keep)],
        rpcs={pb.ListDevicesRequest: list_devices, **venue.rpcs(context, portfolio)},
        resources=[serving(addresses, lock)],
    )


def _describe(site: str, asset: str, registers: Registers) -> pb.Device:
    seen = registers.device.measure()
    return pb.Device(
        site=site,
        asset=asset,
        modbus_writes=registers.writes,
        changed_at=registers.changed_at,
        power_kw=seen.power_kw,
        energy_kwh=seen.energy_kwh,
        w_set=registers.set_watts(),
    )
