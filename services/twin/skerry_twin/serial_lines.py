"""A simulated Modbus RTU line: a pseudo-terminal, with a link to it under the port's name."""

import asyncio
import os
import tty
from collections.abc import Callable
from pathlib import Path

from pymodbus.framer import FramerRTU

from skerry_domain.errors import UnavailableError

# For a unit and its request: the reply, which is None for silence, and its delay.
Reply = Callable[[int, bytes], tuple[bytes | None, float]]

_WRITE_MANY = (15, 16)
_SHORTEST_REQUEST = 8


def _framed(content: bytes) -> bytes:
    return content + FramerRTU.compute_CRC(content).to_bytes(2, "big")


class SerialLine:
    """Open and close it on its loop's thread."""

    def __init__(self, port: Path, reply: Reply) -> None:
        self._port, self._reply, self._received = port, reply, b""
        self._loop, self._is_open = asyncio.get_running_loop(), True
        # Only the link of a simulation that was killed may be replaced, never a real port.
        if port.is_symlink() and not port.exists():
            port.unlink()
        self._own_end, self._far_end = os.openpty()
        try:
            port.symlink_to(os.ttyname(self._far_end))
        except OSError as error:
            self._close_ends()
            raise UnavailableError(f"cannot simulate the port {port}: {error.strerror}") from None
        tty.setraw(self._far_end)
        os.set_blocking(self._own_end, False)
        self._loop.add_reader(self._own_end, self._receive)

    def _close_ends(self) -> None:
        self._is_open = False
        os.close(self._own_end)
        os.close(self._far_end)

    def close(self) -> None:
        self._loop.remove_reader(self._own_end)
        self._port.unlink(missing_ok=True)
        self._close_ends()

    def _receive(self) -> None:
        self._received += os.read(self._own_end, 4096)
        while len(received := self._received) >= _SHORTEST_REQUEST:
            size = 9 + received[6] if received[1] in _WRITE_MANY else _SHORTEST_REQUEST
            if len(received) < size:
                return
            request, self._received = received[:size], received[size:]
            if _framed(request[:-2]) != request:
                self._received = b""
                return
            reply, delay = self._reply(request[0], request[1:-2])
            if reply is not None:
                self._loop.call_later(delay, self._send, _framed(request[:1] + reply))

    def _send(self, frame: bytes) -> None:
        if self._is_open:
            os.write(self._own_end, frame)
