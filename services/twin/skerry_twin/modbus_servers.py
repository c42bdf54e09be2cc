"""Serves simulated devices over Modbus TCP, on a thread of their own."""

import asyncio
import threading
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from skerry_domain.assets import ModbusAddress
from skerry_domain.errors import UnavailableError
from skerry_runtime.ports import require_free
from skerry_twin.registers import BASE, Registers


def _unit(unit: int, registers: Registers, lock: threading.Lock) -> SimDevice:
    async def on_access(
        _function: int, _first: int, address: int, _count: int, memory: list[int], values: Any
    ) -> ExcCodes | None:
        try:
            with lock:
                memory[: registers.size] = registers.image()
                if values and not registers.write(address, values):
                    return ExcCodes.ILLEGAL_ADDRESS
        except UnavailableError:
            return ExcCodes.GATEWAY_NO_RESPONSE
        return None

    space = SimData(BASE, count=registers.size, datatype=DataType.REGISTERS)
    return SimDevice(unit, simdata=[space], action=on_access)


@contextmanager
def serving(devices: Mapping[ModbusAddress, Registers], lock: threading.Lock) -> Iterator[None]:
    """`lock` is held whenever a device is touched."""
    units: dict[tuple[str, int], list[SimDevice]] = defaultdict(list)
    for address, registers in devices.items():
        units[address.host, address.port].append(_unit(address.unit, registers, lock))
    for host, port in units:
        require_free(host, port, "give the simulated devices another port")
    servers: list[ModbusTcpServer] = []

    async def start() -> None:
        for address, members in units.items():
            servers.append(ModbusTcpServer(members, address=address))
            await servers[-1].serve_forever(background=True)

    async def stop() -> None:
        for server in servers:
            await server.shutdown()  # type: ignore[no-untyped-call]

    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, name="modbus", daemon=True)
    thread.start()
    try:
        asyncio.run_coroutine_threadsafe(start(), loop).result()
        yield
    finally:
        asyncio.run_coroutine_threadsafe(stop(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
