"""Progress on stderr: a bar on a terminal, and a few plain lines anywhere else."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from skerry_cli.output import messages

_PLAIN_LINES = 8


class Steps:
    def __init__(self, bar: Progress) -> None:
        self._bar, self._task = bar, bar.add_task("", total=None)
        self._line = 0

    def say(self, activity: str) -> None:
        self._bar.update(self._task, description=activity)
        if self._bar.disable:
            messages.print(activity)

    def show(self, activity: str, done: int, total: int) -> None:
        self._bar.update(self._task, description=activity, completed=done, total=total)
        if self._bar.disable and (line := done * _PLAIN_LINES // total) > self._line:
            self._line = line
            messages.print(f"{activity} [{'#' * line:.<{_PLAIN_LINES}}] {done / total:.0%}")

    def part(self, activity: str, number: int, parts: int) -> Callable[[float], None]:
        """For one of several equal parts, counted from 0: takes the share of it that is done."""
        return lambda share: self.show(activity, round(100 * (number + share)), 100 * parts)

    def close(self) -> None:
        if not self._bar.disable:
            self._bar.stop()


@contextmanager
def progress() -> Iterator[Steps]:
    bar = Progress(
        TextColumn("{task.description:<26}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=messages,
        transient=True,
        redirect_stdout=False,
        disable=not messages.is_terminal,
    )
    steps = Steps(bar)
    if not bar.disable:
        bar.start()
    try:
        yield steps
    finally:
        steps.close()
