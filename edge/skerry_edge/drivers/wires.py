"""Modbus requests on a serial line or a TCP connection.

pymodbus frames those on a serial line. On TCP its client took most of the time in which a light
reaches a box's batteries, so they are framed here.
"""

import socket
import struct
import time
from enum import IntEnum
from typing import Any, Protocol

from pymodbus.client import ModbusSerialClient
from pymodbus.exceptions import ConnectionException, ModbusException

from skerry_domain.assets import ModbusAddress

_PARITIES = {"none": "N", "even": "E", "odd": "O"}
# Transaction, protocol, the length from the unit on, the unit and the function.
_HEADER = struct.Struct(">HHHBB")
_LONGEST_FRAME = 260
_IS_EXCEPTION = 0x80


class Function(IntEnum):
    READ_COILS = 1
    READ_DISCRETE = 2
    READ_HOLDING = 3
    READ_INPUT = 4
    WRITE_COIL = 5
    WRITE_REGISTER = 6
    WRITE_REGISTERS = 16


class Wire(Protocol):
    @property
    def is_open(self) -> bool: ...

    def open(self) -> bool: ...

    def close(self) -> None: ...

    def ask(self, unit: int, function: Function, address: int, data: list[int]) -> list[int] | int:
        """What was read, or an exception code. `data` is a read's count, or the values to write.

        Without a sound reply it raises OSError: ConnectionError if the other end has closed.
        """


class SerialWire:
    def __init__(self, address: ModbusAddress) -> None:
        self._client: Any = ModbusSerialClient(
            str(address.serial),
            baudrate=address.baud,
            parity=_PARITIES[address.parity],
            stopbits=address.stop_bits,
            timeout=address.timeout_seconds,
            retries=0,
        )

    @property
    def is_open(self) -> bool:
        return bool(self._client.connected)

    def open(self) -> bool:
        return bool(self._client.connect())

    def close(self) -> None:
        self._client.close()

    def ask(self, unit: int, function: Function, address: int, data: list[int]) -> list[int] | int:
        client = self._client
        calls: dict[Function, tuple[Any, dict[str, object]]] = {
            Function.READ_COILS: (client.read_coils, {"count": data[0]}),
            Function.READ_DISCRETE: (client.read_discrete_inputs, {"count": data[0]}),
            Function.READ_HOLDING: (client.read_holding_registers, {"count": data[0]}),
            Function.READ_INPUT: (client.read_input_registers, {"count": data[0]}),
            Function.WRITE_COIL: (client.write_coil, {"value": bool(data[0])}),
            Function.WRITE_REGISTER: (client.write_register, {"value": data[0]}),
            Function.WRITE_REGISTERS: (client.write_registers, {"values": data}),
        }
        call, arguments = calls[function]
        try:
            reply = call(address, device_id=unit, **arguments)
        except ConnectionException as error:
            raise ConnectionError(str(error)) from None
        except ModbusException as error:
            raise OSError(str(error)) from None
        if reply.function_code & ~_IS_EXCEPTION != function:
            raise OSError("the reply is to another request")
        if reply.isError():
            return int(reply.exception_code)
        if function <= Function.READ_DISCRETE:
            return [int(bit) for bit in reply.bits[: data[0]]]
        return list(reply.registers)


def _request(function: Function, address: int, data: list[int]) -> bytes:
    if function == Function.WRITE_REGISTERS:
        return struct.pack(f">HHB{len(data)}H", address, len(data), 2 * len(data), *data)
    return struct.pack(
        ">HH", address, data[0] * 0xFF00 if function == Function.WRITE_COIL else data[0]
    )


def _values(function: Function, body: bytes, count: int) -> list[int]:
    if function > Function.READ_INPUT:
        return []
    if body[0] != len(body) - 1:
        raise OSError("the reply's lengths disagree")
    if function >= Function.READ_HOLDING:
        return list(struct.unpack_from(f">{body[0] // 2}H", body, 1))
    return [byte >> place & 1 for byte in body[1:] for place in range(8)][:count]


class TcpWire:
    def __init__(self, address: ModbusAddress) -> None:
        self._peer, self._timeout = (address.host, address.port), address.timeout_seconds
        self._socket: socket.socket | None = None
        self._transaction = 0

    @property
    def is_open(self) -> bool:
        return self._socket is not None

    def open(self) -> bool:
        if self._socket is None:
            try:
                self._socket = socket.create_connection(self._peer, self._timeout)
            except (OSError, UnicodeError):
                return False
        return True

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()
            self._socket = None

    def ask(self, unit: int, function: Function, address: int, data: list[int]) -> list[int] | int:
        assert self._socket is not None
        self._transaction = sent = (self._transaction + 1) & 0xFFFF
        request = _request(function, address, data)
        self._socket.sendall(_HEADER.pack(sent, 0, len(request) + 2, unit, function) + request)
        frame = self._receive(self._socket)
        transaction, protocol, length, _, answered = _HEADER.unpack_from(frame)
        body = frame[_HEADER.size :]
        if (transaction, protocol, length, answered & ~_IS_EXCEPTION) != (
            sent,
            0,
            len(body) + 2,
            function,
        ):
            raise OSError("the reply is to another request")
        return body[0] if answered & _IS_EXCEPTION else _values(function, body, data[0])

    def _receive(self, connection: socket.socket) -> bytes:
        frame, deadline = b"", time.monotonic() + self._timeout
        while len(frame) <= _HEADER.size or len(frame) < 6 + int.from_bytes(frame[4:6]):
            if len(frame) > _LONGEST_FRAME or time.monotonic() > deadline:
                raise TimeoutError
            if not (part := connection.recv(2 * _LONGEST_FRAME)):
                raise ConnectionError
            frame += part
        return frame
