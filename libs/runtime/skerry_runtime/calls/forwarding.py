"""Passes a call on to the replica that serves its community."""

import threading
import time
from collections.abc import Callable, Mapping

from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from skerry_domain.errors import UnavailableError
from skerry_runtime.calls.rpc import Channels, method_of
from skerry_runtime.process.unit_of_work import UnitOfWork

_FORWARDED = "skerry-forwarded"
# A partition that changes hands has no holder for a moment.
_PATIENCE_SECONDS = 3
_PAUSE_SECONDS = 0.25
# More would keep events and timed jobs from their turn.
_MOST_WAITING_FOR_WORK = 8


class ElsewhereError(Exception):
    """The community is another replica's. `address` is None while it has none."""

    def __init__(self, cause: str, address: str | None) -> None:
        super().__init__(cause)
        self.address = address


class Router:
    def __init__(self, channels: Channels, work: UnitOfWork) -> None:
        self._channels, self._work = channels, work
        self._turns = threading.Semaphore(_MOST_WAITING_FOR_WORK)

    def answer(
        self, handler: Callable[[Message], Message], request: Message, metadata: Mapping[str, str]
    ) -> Message:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                with self._turns, self._work.begin():
                    return handler(request)
            except ElsewhereError as elsewhere:
                address, failure = elsewhere.address, UnavailableError(str(elsewhere))
            if _FORWARDED in metadata:
                raise failure
            if address is not None:
                try:
                    return self._forward(request, metadata, address)
                except UnavailableError as error:
                    failure = error
            if time.monotonic() >= deadline:
                raise failure
            time.sleep(_PAUSE_SECONDS)

    def _forward(self, request: Message, metadata: Mapping[str, str], address: str) -> Message:
        """With the caller's own token, which the other replica checks again."""
        response = GetMessageClass(method_of(type(request)).output_type)
        headers = {"authorization": metadata.get("authorization", ""), _FORWARDED: "1"}
        return self._channels.call_at(address, request, response, headers)
