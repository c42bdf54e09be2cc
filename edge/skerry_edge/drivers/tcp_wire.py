"""Modbus TCP, framed here because a light's time goes into these requests.

pymodbus's client takes twice the processor time for each, as bench/modbus.py shows.
"""

import socket
import struct
import time

from skerry_domain.assets import ModbusAddress
from skerry_edge.drivers.wires import IS_EXCEPTION, Function

# Transaction, protocol, the length from the unit on, the unit and the function.
_HEADER = struct.Struct(">HHHBB")
_LONGEST_FRAME = 260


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
        is_answer = transaction == sent and answered & ~IS_EXCEPTION == function
        if not is_answer or protocol or length != len(body) + 2:
            raise OSError("the reply is to another request")
        return body[0] if answered & IS_EXCEPTION else _values(function, body, data[0])

    def _receive(self, connection: socket.socket) -> bytes:
        frame, deadline = b"", time.monotonic() + self._timeout
        while len(frame) <= _HEADER.size or len(frame) < 6 + int.from_bytes(frame[4:6]):
            if len(frame) > _LONGEST_FRAME or time.monotonic() > deadline:
                raise TimeoutError
            if not (part := connection.recv(2 * _LONGEST_FRAME)):
                raise ConnectionError
            frame += part
        return frame
