"""Finds the database and the broker: those in the settings, or a local plant's."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from pydantic import SecretStr

from skerry_cli.stack import broker
from skerry_cli.stack.database import running_url, start_postgres
from skerry_cli.stack.plant import locked
from skerry_cli.stack.processes import Processes
from skerry_domain.errors import BadInputError, UnavailableError
from skerry_runtime.bus import kafka
from skerry_runtime.settings import Settings


def _is_local(settings: Settings, data_dir: Path | None) -> bool:
    if data_dir is not None and settings.database_url is not None:
        raise BadInputError("give --data-dir or set SKERRY_DATABASE_URL, not both")
    return settings.database_url is None


def _no_database(folder: Path) -> BadInputError:
    return BadInputError(
        f"no plant keeps a database in {folder}; give --data-dir, or set SKERRY_DATABASE_URL"
    )


def _with_url(settings: Settings, url: str) -> Settings:
    return settings.model_copy(update={"database_url": SecretStr(url)})


@contextmanager
def _stopped_plant(settings: Settings, folder: Path) -> Iterator[tuple[Settings, Processes]]:
    """Runs its database meanwhile."""
    with ExitStack() as cleanup:
        cleanup.enter_context(locked(folder))
        sockets = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="skerry-")))
        processes = Processes(folder / "logs")
        cleanup.callback(processes.stop)
        yield (
            _with_url(settings, start_postgres(processes, folder / "postgres", sockets)),
            processes,
        )


@contextmanager
def to_back_up(data_dir: Path | None) -> Iterator[Settings]:
    settings = Settings.load()
    folder = (data_dir or settings.data_dir).absolute()
    if not _is_local(settings, data_dir):
        yield settings
    elif url := running_url(folder / "postgres"):
        yield _with_url(settings, url)
    elif (folder / "postgres").is_dir():
        with _stopped_plant(settings, folder) as (local, _):
            yield local
    else:
        raise _no_database(folder)


@contextmanager
def to_restore(data_dir: Path | None, *, in_place: bool) -> Iterator[Settings]:
    settings = Settings.load()
    folder = (data_dir or settings.data_dir).absolute()
    has_broker = "kafka_bootstrap" in settings.model_fields_set
    if not _is_local(settings, data_dir):
        if not has_broker:
            raise BadInputError("set SKERRY_KAFKA_BOOTSTRAP too: the offsets must move back")
        yield settings
        return
    if in_place and not (folder / "postgres").is_dir():
        raise _no_database(folder)
    if not has_broker and (lack := broker.what_kafka_lacks()):
        raise UnavailableError(f"{lack}, so Kafka cannot be started")
    with _stopped_plant(settings, folder) as (local, processes):
        if not has_broker:
            port, controller_port = broker.free_ports()
            address = broker.start_kafka(processes, folder / "kafka", port, controller_port)
            processes.wait_for("Kafka", lambda: broker.is_listening(port))
            local = local.model_copy(update={"kafka_bootstrap": address})
            kafka.open_admin(local, patience_seconds=60)
        yield local
