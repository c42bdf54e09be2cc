"""Child processes, each with a log file, that never outlive the command."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from skerry_domain.errors import SkerryError

_TETHER = Path(__file__).with_name("tether.py")
_STOP_SECONDS = 20
_START_SECONDS = 180
_RESTART_SECONDS = 15


@dataclass(frozen=True)
class Child:
    name: str
    process: subprocess.Popen[bytes]
    log: Path
    stop_signal: signal.Signals
    start_again: Callable[[], "Child"]
    started: float = field(default_factory=time.monotonic)

    def last_words(self) -> str:
        lines = self.log.read_text(errors="replace").strip().splitlines() or ["no message"]
        with suppress(ValueError, KeyError, TypeError):
            return str(json.loads(lines[-1])["message"])
        return lines[-1].removeprefix("error: ")[:300]


@contextmanager
def uninterrupted() -> Iterator[None]:
    numbers = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
    handlers = [signal.signal(number, lambda *_: None) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, handlers, strict=True):
            signal.signal(number, handler)


class Processes:
    """Use it from the main thread. Tiers are stopped in reverse order."""

    def __init__(self, logs: Path) -> None:
        logs.mkdir(parents=True, exist_ok=True)
        self.logs = logs
        self.children: dict[str, Child] = {}
        self._tiers: dict[int, list[Child]] = {}

    def start(
        self,
        name: str,
        command: Sequence[str | Path],
        tier: int,
        environment: Mapping[str, str] | None = None,
        stop_signal: signal.Signals = signal.SIGTERM,
    ) -> Child:
        log = self.logs / f"{name}.log"
        with log.open("ab") as file:
            process = subprocess.Popen(
                [sys.executable, "-IS", _TETHER, str(stop_signal.value), *command],
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                env=environment,
                # Out of the terminal's reach, so that Ctrl-C stops them in order.
                start_new_session=True,
            )
        again = partial(self.start, name, command, tier, environment, stop_signal)
        child = self.children[name] = Child(name, process, log, stop_signal, again)
        self._tiers.setdefault(tier, []).append(child)
        return child

    def run(self, name: str, command: Sequence[str | Path]) -> None:
        child = self.start(name, command, tier=0)
        if child.process.wait():
            raise SkerryError(f"{name} failed: {child.last_words()} (see {child.log})")
        del self.children[name]

    def check(self) -> None:
        for child in self.children.values():
            if child.process.poll() is not None:
                raise SkerryError(
                    f"{child.name} has stopped: {child.last_words()} (see {child.log})"
                )

    def restart_stopped(self) -> list[str]:
        """One that keeps failing is tried again only now and then."""
        return [
            child.start_again().name
            for child in list(self.children.values())
            if child.process.poll() is not None
            and time.monotonic() - child.started > _RESTART_SECONDS
        ]

    def wait_for(self, name: str, is_ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while not is_ready():
            self.check()
            if time.monotonic() > deadline:
                raise SkerryError(f"{name} did not start in {_START_SECONDS} s (see {self.logs})")
            time.sleep(0.1)

    def stop(self) -> None:
        with uninterrupted():
            for _, tier in sorted(self._tiers.items(), reverse=True):
                running = [child for child in tier if child.process.poll() is None]
                for child in running:
                    child.process.send_signal(child.stop_signal)
                deadline = time.monotonic() + _STOP_SECONDS
                for child in running:
                    try:
                        child.process.wait(max(deadline - time.monotonic(), 0))
                    except subprocess.TimeoutExpired:
                        os.killpg(child.process.pid, signal.SIGKILL)
                        child.process.wait()
            self._tiers.clear()
