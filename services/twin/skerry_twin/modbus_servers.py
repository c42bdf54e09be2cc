"""Serves simulated devices over Modbus TCP and RTU, on a thread of their own.

It answers the three functions that SunSpec uses. One thread stands in for thousands of devices'
processors, so it does without pymodbus's server, which takes several times as long for a request.
"""

import asyncio
import struct
import threading
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial

from pymodbus.constants import ExcCodes

from skerry_domain.assets import ModbusAddress
from skerry_domain.errors import UnavailableError
from skerry_runtime.process.ports import require_free
from skerry_twin.registers import Registers
from skerry_twin.serial_lines import Reply, SerialLine

_READ, _WRITE_ONE, _WRITE_MANY = 3, 6, 16
_MOST_READ, _MOST_WRITTEN = 125, 123
# Transaction, protocol, the length from the unit on, and the unit.
_HEADER = struct.Struct(">HHHB")
_LENGTHS = range(2, 255)


def _answer(registers: Registers, request: bytes) -> bytes | ExcCodes:
    function = request[0]
    if function not in (_READ, _WRITE_ONE, _WRITE_MANY):
        return ExcCodes.ILLEGAL_FUNCTION
    if len(request) < 5:
        return ExcCodes.ILLEGAL_VALUE
    address, count = struct.unpack_from(">HH", request, 1)
    if function == _READ and 1 <= count <= _MOST_READ:
        if (found := registers.read(address, count)) is None:
            return ExcCodes.ILLEGAL_ADDRESS
        return struct.pack(f">BB{count}H", function, 2 * count, *found)
    if function == _WRITE_ONE:
        values = [count]
    elif (
        function == _WRITE_MANY
        and 1 <= count <= _MOST_WRITTEN
        and len(request) - 6 == 2 * count == request[5]
    ):
        values = list(struct.unpack_from(f">{count}H", request, 6))
    else:
        return ExcCodes.ILLEGAL_VALUE
    return registers.write(address, values) or request[:5]


def _refusal(request: bytes, code: ExcCodes) -> bytes:
    return bytes([request[0] | 0x80, code])


def _reply(
    units: Mapping[int, Registers], lock: threading.Lock, unit: int, request: bytes
) -> tuple[bytes | None, float]:
    try:
        with lock:
            reply = _answer(units[unit], request)
    except (KeyError, UnavailableError):
        return None, 0
    if not isinstance(reply, bytes):
        reply = _refusal(request, reply)
    return reply, units[unit].delay_seconds


class _Connection(asyncio.BufferedProtocol):
    def __init__(self, reply: Reply, opened: set[asyncio.Transport]) -> None:
        self._reply, self._opened = reply, opened
        self._buffer, self._received = memoryview(bytearray(4096)), b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._transport = transport
        self._opened.add(transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self._opened.discard(self._transport)

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        self._received += self._buffer[:nbytes]
        while len(self._received) >= _HEADER.size:
            transaction, protocol, length, unit = _HEADER.unpack_from(self._received)
            if protocol or length not in _LENGTHS:
                self._transport.close()
                return
            if len(self._received) < (end := _HEADER.size - 1 + length):
                return
            request, self._received = self._received[_HEADER.size : end], self._received[end:]
            reply, delay = self._reply(unit, request)
            reply = reply or _refusal(request, ExcCodes.GATEWAY_NO_RESPONSE)
            frame = _HEADER.pack(transaction, 0, len(reply) + 1, unit) + reply
            if delay:
                asyncio.get_running_loop().call_later(delay, self._transport.write, frame)
            else:
                self._transport.write(frame)


@contextmanager
def serving(devices: Mapping[ModbusAddress, Registers], lock: threading.Lock) -> Iterator[None]:
    """`lock` is held whenever a device is touched."""
    units: dict[str, dict[int, Registers]] = defaultdict(dict)
    for address, registers in devices.items():
        units[address.line][address.unit] = registers
    lines = {address.line: address for address in devices}.values()
    for address in lines:
        if address.host is not None:
            require_free(address.host, address.port, "give the simulated devices another port")
    servers: list[asyncio.Server | SerialLine] = []
    opened: set[asyncio.Transport] = set()

    async def start() -> None:
        for address in lines:
            reply = partial(_reply, units[address.line], lock)
            if address.serial is not None:
                servers.append(SerialLine(address.serial, reply))
            else:
                connection = partial(_Connection, reply, opened)
                servers.append(await loop.create_server(connection, address.host, address.port))

    async def stop() -> None:
        for server in servers:
            server.close()
        for transport in list(opened):
            transport.abort()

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
