"""Starts PostgreSQL on a private Unix socket."""

import os
import shutil
import signal
from pathlib import Path
from urllib.parse import quote

from skerry_cli.stack.postgres_programs import programs_for
from skerry_cli.stack.processes import Processes
from skerry_domain.errors import SkerryError, UnavailableError
from skerry_runtime.stores.database import connect

_NOBODY = 65534
_SOCKET_LINE = 4
# It only names the socket. Builds and PGPORT may differ on the usual one.
_PORT = "5432"


def _without_root(data: Path) -> list[str]:
    """PostgreSQL refuses root. As nobody, it keeps just the right to reach root's folders."""
    if os.geteuid():
        return []
    if shutil.which("setpriv") is None:
        raise SkerryError("to run as root, install setpriv or set SKERRY_DATABASE_URL")
    os.chown(data, _NOBODY, _NOBODY)
    return [
        "setpriv",
        f"--reuid={_NOBODY}",
        f"--regid={_NOBODY}",
        "--clear-groups",
        "--securebits=+no_setuid_fixup",
        "--inh-caps=+dac_override",
        "--ambient-caps=+dac_override",
        "--pdeathsig=keep",
    ]


def start_postgres(processes: Processes, data: Path, socket_folder: Path) -> str:
    """The server's URL. Only the folder's owner can reach the socket, so it needs no password."""
    programs = programs_for(data)
    data.mkdir(mode=0o700, exist_ok=True)
    prefix = _without_root(data)
    if not (data / "PG_VERSION").exists():
        options = ["--username=skerry", "--auth=trust", "--encoding=UTF8", "--locale=C"]
        processes.run("initdb", [*prefix, programs / "initdb", "-D", data, *options])
    options = ["-D", str(data), "-h", "", "-k", str(socket_folder), "-p", _PORT]
    server: list[str | Path] = [*prefix, programs / "postgres", *options]
    processes.start("postgres", server, tier=0, stop_signal=signal.SIGINT)
    url = _url(socket_folder)
    processes.wait_for("PostgreSQL", lambda: _answers(url))
    return url


def running_url(data: Path) -> str | None:
    """Of a server that another command has started on this data."""
    try:
        socket_folder = (data / "postmaster.pid").read_text().splitlines()[_SOCKET_LINE]
    except (OSError, IndexError):
        return None
    return url if _answers(url := _url(Path(socket_folder))) else None


def _url(socket_folder: Path) -> str:
    return f"postgresql://skerry@/postgres?host={quote(str(socket_folder))}&port={_PORT}"


def _answers(url: str) -> bool:
    try:
        connect(url).close()
    except UnavailableError:
        return False
    return True
