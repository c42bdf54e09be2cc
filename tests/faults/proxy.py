"""A box's line: loopback ports that pass connections on, until the line is cut."""

import socket
import threading
from contextlib import suppress

HOST = "127.0.0.1"


class Line:
    """A cut is silent, and its connections never come back, as when a modem gets a new address."""

    def __init__(self):
        self._sockets, self._generation, self._is_up = [], 0, True

    def to(self, port):
        """The port that leads to `port`."""
        server = socket.create_server((HOST, 0))
        self._sockets.append(server)
        threading.Thread(target=self._accept, args=(server, port), daemon=True).start()
        return server.getsockname()[1]

    def cut(self):
        self._is_up, self._generation = False, self._generation + 1

    def mend(self):
        self._is_up = True

    def close(self):
        for one in self._sockets:
            _hang_up(one)
            one.close()

    def _accept(self, server, port):
        with suppress(OSError):
            while True:
                near, _ = server.accept()
                if self._is_up:
                    threading.Thread(target=self._join, args=(near, port), daemon=True).start()
                else:
                    self._sockets.append(near)

    def _join(self, near, port):
        generation = self._generation
        try:
            far = socket.create_connection((HOST, port))
        except OSError:
            return near.close()
        for one in (near, far):
            one.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._sockets += [near, far]
        threading.Thread(target=self._pass, args=(far, near, generation), daemon=True).start()
        return self._pass(near, far, generation)

    def _pass(self, source, target, generation):
        with suppress(OSError):
            while content := source.recv(1 << 16):
                if generation == self._generation:
                    target.sendall(content)
        if generation == self._generation:
            _hang_up(target)


def _hang_up(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
