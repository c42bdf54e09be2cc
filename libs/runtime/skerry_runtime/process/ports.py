"""Checks on ports, made before anything is started on them."""

import socket

from skerry_domain.errors import UnavailableError


def require_free(host: str, port: int, advice: str) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    with socket.socket(family) as probe:
        # Servers set this too, so connections that are only closing do not count as busy.
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((host, port))
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            raise UnavailableError(f"cannot listen on {host}:{port}: {cause}; {advice}") from None


def endpoint(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def reachable_host(listening: str) -> str:
    """This machine's own address, if the server listens on all of them."""
    return (
        socket.gethostbyname(socket.gethostname()) if listening in ("0.0.0.0", "::") else listening
    )
