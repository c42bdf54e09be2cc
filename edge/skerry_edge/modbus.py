"""One Modbus TCP connection, which may lead to many devices."""

import struct
import time
from collections.abc import Callable
from typing import Any

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException
from pymodbus.pdu.register_message import ReadHoldingRegistersResponse

from skerry_domain.errors import UnavailableError

_TIMEOUT_SECONDS = 2
_PAUSE_SECONDS = 5
_MOST_REGISTERS = 125


class RefusedError(UnavailableError):
    """The device answered with a Modbus exception."""


class _Registers(ReadHoldingRegistersResponse):
    """Spares pymodbus from unpacking a reply register by register, and wording it for its log."""

    def x_decode(self, data: bytes) -> None:
        self.registers = list(struct.unpack_from(f">{data[0] // 2}H", data, 1))

    def __str__(self) -> str:
        return "holding registers"


class Link:
    def __init__(self, host: str, port: int) -> None:
        self._client = ModbusTcpClient(host, port=port, timeout=_TIMEOUT_SECONDS, retries=0)
        self._client.register(_Registers)
        # By unit, or None for the whole connection. A dead device must not slow the others.
        self._paused_until: dict[int | None, float] = {}

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def read(self, unit: int, address: int, count: int) -> list[int]:
        registers: list[int] = []
        while (left := min(count - len(registers), _MOST_REGISTERS)) > 0:
            call = self._client.read_holding_registers
            part = self._ask(unit, call, address + len(registers), count=left).registers
            if len(part) != left:
                raise UnavailableError(f"asked for {left} registers and got {len(part)}")
            registers += part
        return registers

    def write(self, unit: int, address: int, registers: list[int]) -> None:
        self._ask(unit, self._client.write_registers, address, values=registers)

    def _ask(self, unit: int, call: Callable[..., Any], address: int, **arguments: Any) -> Any:
        if time.monotonic() < self._paused_until.get(None, 0):
            raise UnavailableError("no connection")
        if time.monotonic() < self._paused_until.get(unit, 0):
            raise UnavailableError("no answer")
        if not self._client.connect():  # type: ignore[no-untyped-call]
            self._paused_until[None] = time.monotonic() + _PAUSE_SECONDS
            raise UnavailableError("no connection")
        try:
            reply = call(address, device_id=unit, **arguments)
        except (ModbusException, OSError):
            # On a new connection, a late reply cannot be taken for the next one.
            self.close()
            self._paused_until[unit] = time.monotonic() + _PAUSE_SECONDS
            raise UnavailableError("no answer") from None
        if reply.isError():
            raise RefusedError(f"Modbus exception {reply.exception_code} at register {address}")
        return reply
