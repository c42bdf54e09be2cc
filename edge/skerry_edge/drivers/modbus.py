"""Modbus over a TCP connection or a serial line, either of which may lead to many devices."""

import struct
import time
from collections.abc import Callable
from typing import Any, Literal

from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.exceptions import ConnectionException, ModbusException
from pymodbus.pdu.register_message import ReadHoldingRegistersResponse

from skerry_domain.assets import ModbusAddress
from skerry_domain.errors import UnavailableError
from skerry_runtime.telemetry import outgoing_span

Table = Literal["holding", "input", "coil", "discrete"]

_PAUSE_SECONDS = 5
_LONGEST_PAUSE_SECONDS = 20
_MOST_REGISTERS = 125
# A gateway's words for a device behind it that is silent.
_GATEWAY_FAULTS = (0x0A, 0x0B)
_PARITIES = {"none": "N", "even": "E", "odd": "O"}


class RefusedError(UnavailableError):
    """The device answered with a Modbus exception."""


class SilentError(UnavailableError):
    """The device did not answer."""


class NoConnectionError(SilentError):
    """The host or the serial port cannot be opened."""


class _Registers(ReadHoldingRegistersResponse):
    """Spares pymodbus from unpacking a reply register by register, and wording it for its log."""

    def x_decode(self, data: bytes) -> None:
        self.registers = list(struct.unpack_from(f">{data[0] // 2}H", data, 1))

    def __str__(self) -> str:
        return "holding registers"


class Link:
    """One thread at a time may use it. Nothing is opened until then."""

    def __init__(self, address: ModbusAddress) -> None:
        self.address, timeout = address, address.timeout_seconds
        self.client: Any
        if address.host is not None:
            self.client = ModbusTcpClient(
                address.host, port=address.port, timeout=timeout, retries=0
            )
            self.client.register(_Registers)
        else:
            self.client = ModbusSerialClient(
                str(address.serial),
                baudrate=address.baud,
                parity=_PARITIES[address.parity],
                stopbits=address.stop_bits,
                timeout=timeout,
                retries=0,
            )
        # When the request that is under way began.
        self.asked_at: float | None = None
        self.has_answered = False
        self._paused_until = 0.0

    def close(self) -> None:
        self.client.close()

    def ask(self, request: Callable[[], Any]) -> Any:
        if (now := time.monotonic()) < self._paused_until:
            raise NoConnectionError("no connection")
        self.asked_at, was_open = now, self.client.connected
        try:
            try:
                return self._send(request)
            except (ConnectionException, OSError):
                # Gateways close idle connections. Every request is safe to repeat.
                if not was_open:
                    raise
                self.close()
                return self._send(request)
        except (ModbusException, OSError):
            # On a new connection, a late reply cannot be taken for the next one.
            self.close()
            raise SilentError("no answer") from None
        finally:
            self.asked_at = None

    def _send(self, request: Callable[[], Any]) -> Any:
        if not self.client.connect():
            self._paused_until = time.monotonic() + _PAUSE_SECONDS
            raise NoConnectionError("no connection")
        reply = request()
        self.has_answered = True
        return reply


class Unit:
    """One device on a link."""

    def __init__(self, link: Link, number: int) -> None:
        self.link, self._number = link, number
        # How long its last request took.
        self.seconds = 0.0
        self._paused_until, self._pause = 0.0, _PAUSE_SECONDS

    def read(self, address: int, count: int, table: Table = "holding") -> list[int]:
        client = self.link.client
        if table in ("coil", "discrete"):
            call = client.read_coils if table == "coil" else client.read_discrete_inputs
            if len(bits := self._ask(call, address, count=count).bits) < count:
                raise UnavailableError(f"asked for {count} bits and got {len(bits)}")
            return [int(bit) for bit in bits[:count]]
        call = client.read_holding_registers if table == "holding" else client.read_input_registers
        registers: list[int] = []
        while (left := min(count - len(registers), _MOST_REGISTERS)) > 0:
            part = self._ask(call, address + len(registers), count=left).registers
            if len(part) != left:
                raise UnavailableError(f"asked for {left} registers and got {len(part)}")
            registers += part
        return registers

    def write(self, address: int, values: list[int], function: Literal[5, 6, 16] = 16) -> None:
        client = self.link.client
        place = {"modbus.unit": self._number, "modbus.register": address}
        with outgoing_span("modbus write", place):
            if function == 16:
                self._ask(client.write_registers, address, values=values)
            elif function == 6:
                self._ask(client.write_register, address, value=values[0])
            else:
                self._ask(client.write_coil, address, value=bool(values[0]))

    def _ask(self, call: Callable[..., Any], address: int, **arguments: Any) -> Any:
        if (started := time.monotonic()) < self._paused_until:
            self.seconds = 0
            raise SilentError("no answer")
        try:
            reply = self.link.ask(lambda: call(address, device_id=self._number, **arguments))
        except NoConnectionError:
            raise
        except SilentError:
            # Each try costs the link a whole timeout, so tries grow rarer.
            self._paused_until = time.monotonic() + self._pause
            self._pause = min(2 * self._pause, _LONGEST_PAUSE_SECONDS)
            raise
        finally:
            self.seconds = time.monotonic() - started
        self._pause = _PAUSE_SECONDS
        if not reply.isError():
            return reply
        if reply.exception_code in _GATEWAY_FAULTS:
            raise SilentError("no answer behind its gateway")
        raise RefusedError(f"Modbus exception {reply.exception_code} at register {address}")


class ReadOnlyUnit(Unit):
    def write(self, address: int, values: list[int], function: Literal[5, 6, 16] = 16) -> None:
        raise TypeError("this unit is only to be read")
