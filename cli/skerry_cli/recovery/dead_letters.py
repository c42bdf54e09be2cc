"""Asks the services of a running system about their dead letters."""

from collections.abc import Iterator
from typing import NamedTuple

from google.protobuf.message import Message

from skerry_cli.topics.names import find_topic
from skerry_domain.errors import BadInputError, NotFoundError, UnavailableError
from skerry_runtime.events import TOPICS
from skerry_runtime.process.dead_letters import BOX
from skerry_runtime.service import Peers
from skerry_runtime.settings import SERVICES
from skerry_runtime.stubs.runtime.v1 import dead_letters_pb2 as pb

_READERS = {reader for topic in TOPICS.values() for reader in topic.readers}
_KEEPERS = [service for service in SERVICES if service in _READERS]


class Letter(NamedTuple):
    # The service, topic, partition and offset, with colons between them.
    id: str
    service: str
    topic: str
    key: str
    failed_at: str
    cause: str
    size_bytes: int


def _keeper(service: str) -> str:
    return "ingest" if service == BOX else service


class Office:
    def __init__(
        self, caller: Peers, community: str, service: str | None, topic: str | None
    ) -> None:
        service = service and service.replace("_", "-")
        if service is not None and service not in (choices := [*_KEEPERS, BOX]):
            raise BadInputError(f"--service {service}: choose from {', '.join(choices)}")
        self._caller, self._community = caller, community
        self._service = service
        self._topic = topic and TOPICS[find_topic(topic)].name
        self.unreached: dict[str, str] = {}

    def _kept_by(self, keeper: str) -> Iterator[Letter]:
        request = pb.ListDeadLettersRequest(community=self._community, service=keeper)
        while True:
            page = self._caller.call(request, pb.ListDeadLettersResponse)
            for one in page.letters:
                yield Letter(
                    f"{one.failed_in}:{one.id}",
                    one.failed_in,
                    one.id.rsplit(":", 2)[0],
                    one.key,
                    one.failed_at.ToJsonString(),
                    one.cause,
                    one.size_bytes,
                )
            request.skip += len(page.letters)
            if request.skip >= page.total or not page.letters:
                return

    def letters(self) -> list[Letter]:
        found: list[Letter] = []
        keepers = [_keeper(self._service)] if self._service else _KEEPERS
        for keeper in keepers:
            try:
                found += self._kept_by(keeper)
            except UnavailableError as error:
                self.unreached[keeper] = str(error)
        if len(self.unreached) == len(keepers):
            raise UnavailableError(self.unreached[keepers[0]])
        wanted = [
            one
            for one in found
            if self._service in (None, one.service)
            and self._topic in (None, one.topic.partition(".")[2])
        ]
        return sorted(wanted, key=lambda one: one.failed_at)

    def choose(self, ids: list[str], *, everything: bool) -> list[Letter]:
        if bool(ids) == everything:
            raise BadInputError("give ids from `skerry dead-letters list`, or else --all")
        letters = self.letters()
        if everything:
            return letters
        for missing in sorted(set(ids) - {one.id for one in letters}):
            if cause := self.unreached.get(_keeper(missing.partition(":")[0])):
                raise UnavailableError(cause)
            raise NotFoundError(f"there is no dead letter {missing!r}")
        return [one for one in letters if one.id in ids]

    def _address(self, letter: Letter) -> dict[str, str]:
        place = letter.id.partition(":")[2]
        return {"community": self._community, "service": _keeper(letter.service), "id": place}

    def _refusal(self, request: Message, response: type[Message]) -> str | None:
        try:
            self._caller.call(request, response)
        except (BadInputError, UnavailableError) as error:
            return str(error)
        return None

    def replay(self, letter: Letter) -> str | None:
        """Why not, if it is left."""
        request = pb.ReplayDeadLetterRequest(**self._address(letter))
        return self._refusal(request, pb.ReplayDeadLetterResponse)

    def discard(self, letter: Letter) -> str | None:
        request = pb.DiscardDeadLetterRequest(**self._address(letter))
        return self._refusal(request, pb.DiscardDeadLetterResponse)
