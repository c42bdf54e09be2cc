"""Frames byte by byte. The CRC is pysunspec2's."""

import os
import socket
import threading
import tty
from contextlib import ExitStack, closing, suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sunspec2.modbus.modbus import computeCRC

from skerry_domain.assets import ModbusAddress
from skerry_edge.drivers.serial_wire import SerialWire
from skerry_edge.drivers.tcp_wire import TcpWire
from skerry_edge.drivers.wires import Function


def on_tcp(pdu, transaction=1):
    return bytes([0, transaction, 0, 0, 0, len(pdu) + 1, 7]) + pdu


def on_rtu(pdu):
    return b"\7" + pdu + computeCRC(b"\7" + pdu).to_bytes(2)


def exchange(is_serial, reply, *question):
    """What the wire makes of the reply, and the request that it sent."""
    heard = []
    with ExitStack() as cleanup:
        if is_serial:
            own, far = os.openpty()
            tty.setraw(far)
            cleanup.callback(os.close, own), cleanup.callback(os.close, far)
            wire = SerialWire(ModbusAddress(serial=os.ttyname(far)))
            assert wire.open()
        else:
            door = cleanup.enter_context(socket.create_server(("127.0.0.1", 0)))
            wire = TcpWire(ModbusAddress(host="127.0.0.1", port=door.getsockname()[1]))
            assert wire.open()
            connection = cleanup.enter_context(door.accept()[0])
            own = connection.fileno()

        def answer():
            heard.append(os.read(own, 300))
            with suppress(OSError):
                for byte in reply:
                    os.write(own, bytes([byte]))
                if not is_serial:
                    connection.shutdown(socket.SHUT_WR)

        (thread := threading.Thread(target=answer)).start()
        cleanup.callback(thread.join)
        with closing(wire):
            return wire.ask(7, *question), heard[0]


@pytest.mark.parametrize("framed", [on_tcp, on_rtu])
@pytest.mark.parametrize(
    ("function", "address", "data", "request_hex", "reply_hex", "result"),
    [
        (1, 19, [10], "01 0013 000a", "01 02 cd03", [1, 0, 1, 1, 0, 0, 1, 1, 1, 1]),
        (2, 196, [3], "02 00c4 0003", "02 01 04", [0, 0, 1]),
        (3, 107, [3], "03 006b 0003", "03 06 022b 0000 0064", [555, 0, 100]),
        (4, 8, [1], "04 0008 0001", "04 02 000a", [10]),
        (5, 172, [1], "05 00ac ff00", "05 00ac ff00", None),
        (6, 1, [3], "06 0001 0003", "06 0001 0003", None),
        (16, 1, [10, 258], "10 0001 0002 04 000a 0102", "10 0001 0002", None),
        (1, 1185, [1], "01 04a1 0001", "81 02", 2),
    ],
)
def test_requests_and_replies(framed, function, address, data, request_hex, reply_hex, result):
    reply = framed(bytes.fromhex(reply_hex))
    found, sent = exchange(framed is on_rtu, reply, Function(function), address, data)
    assert sent == framed(bytes.fromhex(request_hex))
    assert found == result if result is not None else isinstance(found, list)


@pytest.mark.parametrize(
    "reply",
    [on_tcp(b"\3\2\0\1", transaction=0), on_tcp(b"\4\2\0\1"), on_tcp(b"\3\4\0\1")],
    ids=["earlier", "other", "short"],
)
def test_a_reply_that_does_not_fit_is_no_answer(reply):
    with pytest.raises(OSError, match="the reply"):
        exchange(False, reply, Function.READ_HOLDING, 0, [1])


@given(st.binary(max_size=12), st.booleans())
def test_no_reply_can_crash_the_reader(noise, is_framed):
    with suppress(OSError):
        found, _ = exchange(
            False, on_tcp(b"\3" + noise) if is_framed else noise, Function(3), 0, [1]
        )
        assert noise[0] == len(noise) - 1 and len(found) == noise[0] // 2
