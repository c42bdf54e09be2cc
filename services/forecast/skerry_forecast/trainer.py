"""Runs training beside the service's other work, or in line where every run must be the same."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self

from skerry_forecast.forecaster import Retraining
from skerry_forecast.shelf import Subject

log = logging.getLogger(__name__)


class Trainer:
    """One model at a time, so that a core stays free. Call it from one thread at a time."""

    def __init__(self, *, in_background: bool) -> None:
        self._worker = ThreadPoolExecutor(1, "training") if in_background else None
        self._jobs: dict[str, dict[Subject, Future[Retraining]]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._worker:
            self._worker.shutdown(wait=False, cancel_futures=True)

    def train(
        self, community: str, subject: Subject, job: Callable[[], Retraining]
    ) -> Retraining | None:
        """The result, unless it is left for `collect`."""
        if self._worker is None:
            return job()
        self._jobs.setdefault(community, {})[subject] = self._worker.submit(job)
        return None

    def is_busy(self, community: str, subject: Subject) -> bool:
        return subject in self._jobs.get(community, ())

    def collect(self, community: str) -> Iterator[tuple[Subject, Retraining]]:
        """All of a community's results together, once the last is ready."""
        if not all(job.done() for job in self._jobs.get(community, {}).values()):
            return
        for subject, job in self._jobs.pop(community, {}).items():
            if error := job.exception():
                about = {"community": community, "model": "/".join(subject)}
                log.error("training failed, and is tried again", exc_info=error, extra=about)
            else:
                yield subject, job.result()
