"""Tells systemd that the box is at work. It restarts one that has hung."""

import os
import socket
from contextlib import suppress
from datetime import timedelta

PERIOD = timedelta(seconds=10)


def is_watched() -> bool:
    return "NOTIFY_SOCKET" in os.environ and "WATCHDOG_USEC" in os.environ


def feed() -> None:
    address = os.environ["NOTIFY_SOCKET"]
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notices, suppress(OSError):
        notices.setblocking(False)
        # A leading @ names an abstract socket.
        notices.sendto(b"WATCHDOG=1", "\0" + address[1:] if address.startswith("@") else address)
