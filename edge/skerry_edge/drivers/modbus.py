"""Devices on a TCP connection or a serial line, and what is done when they do not answer."""

import time
from typing import Literal

from skerry_domain.assets import ModbusAddress
from skerry_domain.errors import UnavailableError
from skerry_edge.drivers.tcp_wire import TcpWire
from skerry_edge.drivers.wires import Function, Wire
from skerry_runtime.telemetry import outgoing_span

Table = Literal["holding", "input", "coil", "discrete"]

_PAUSE_SECONDS = 5
_LONGEST_PAUSE_SECONDS = 20
_MOST_REGISTERS = 125
# A gateway's words for a device behind it that is silent.
_GATEWAY_FAULTS = (0x0A, 0x0B)
_READS = {
    "holding": Function.READ_HOLDING,
    "input": Function.READ_INPUT,
    "coil": Function.READ_COILS,
    "discrete": Function.READ_DISCRETE,
}


class RefusedError(UnavailableError):
    """The device answered with a Modbus exception."""


class SilentError(UnavailableError):
    """The device did not answer."""


class NoConnectionError(SilentError):
    """The host or the serial port cannot be opened."""


def _wire_to(address: ModbusAddress) -> Wire:
    if address.serial is None:
        return TcpWire(address)
    # A box without a serial line is spared pymodbus's memory.
    from skerry_edge.drivers.serial_wire import SerialWire

    return SerialWire(address)


class Link:
    """One thread at a time may use it. Nothing is opened until then."""

    def __init__(self, address: ModbusAddress) -> None:
        self.address, self.has_answered = address, False
        self._wire = _wire_to(address)
        self._paused_until = 0.0

    def close(self) -> None:
        self._wire.close()

    def ask(self, unit: int, function: Function, address: int, data: list[int]) -> list[int] | int:
        if not (was_open := self._wire.is_open):
            if time.monotonic() < self._paused_until:
                raise NoConnectionError("no connection")
            if not self._wire.open():
                self._paused_until = time.monotonic() + _PAUSE_SECONDS
                raise NoConnectionError("no connection")
        try:
            reply = self._wire.ask(unit, function, address, data)
        except OSError as error:
            # On a new connection, a late reply cannot be taken for the next one.
            self.close()
            # Gateways close idle connections. Every request is safe to repeat.
            if was_open and isinstance(error, ConnectionError):
                return self.ask(unit, function, address, data)
            raise SilentError("no answer") from None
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
        values: list[int] = []
        while (left := min(count - len(values), _MOST_REGISTERS)) > 0:
            part = self._ask(_READS[table], address + len(values), [left])
            if len(part) != left:
                raise UnavailableError(f"asked for {left} values and got {len(part)}")
            values += part
        return values

    def write(
        self, address: int, values: list[int], function: Function = Function.WRITE_REGISTERS
    ) -> None:
        with outgoing_span(
            "modbus write", {"modbus.unit": self._number, "modbus.register": address}
        ):
            self._ask(function, address, values)

    def _ask(self, function: Function, address: int, data: list[int]) -> list[int]:
        if (started := time.monotonic()) < self._paused_until:
            self.seconds = 0
            raise SilentError("no answer")
        try:
            reply = self.link.ask(self._number, function, address, data)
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
        if isinstance(reply, list):
            return reply
        if reply in _GATEWAY_FAULTS:
            raise SilentError("no answer behind its gateway")
        raise RefusedError(f"Modbus exception {reply} at register {address}")


class ReadOnlyUnit(Unit):
    def write(
        self, address: int, values: list[int], function: Function = Function.WRITE_REGISTERS
    ) -> None:
        raise TypeError("this unit is only to be read")
