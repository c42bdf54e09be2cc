"""Tries policies on files, without a running aai."""

from pathlib import Path

from skerry_aai.clients import Clients
from skerry_aai.explaining import explain
from skerry_aai.facts import Community
from skerry_aai.policy import DEFAULT_POLICIES, Policy
from skerry_aai.topic_acls import TopicAcls
from skerry_cli.portfolio_file import read_model, read_portfolio
from skerry_domain.errors import BadInputError
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.aai.v1 import access_pb2 as pb


class PolicyFiles:
    def __init__(self, clients: Path, policies: Path | None, portfolios: list[Path]) -> None:
        self._path = clients
        self._clients = {client.id: client for client in read_model(clients, Clients).clients}
        self._policy = Policy.read(policies or DEFAULT_POLICIES)
        self._communities = {
            portfolio.community: Community(portfolio)
            for portfolio in map(read_portfolio, portfolios)
        }

    def explain(self, question: pb.Question, community: str | None) -> pb.ExplainResponse:
        """Without a community, the client's only one is meant."""
        if (client := self._clients.get(question.client_id)) is None:
            raise BadInputError(f"{self._path} has no client {question.client_id!r}")
        if community is None and len(client.communities) > 1 and not question.topic:
            raise BadInputError(f"{client.id!r} has several communities; give --community")
        if community is None:
            community = next(iter(client.communities), "")
        request = pb.ExplainRequest(community=community, question=question)
        return explain(self._policy, client, request, self._communities)

    def acls(self) -> pb.ListAclsResponse:
        deriving = TopicAcls(Settings.load().namespace)
        acls = deriving.derive(self._policy, self._clients.values(), self._communities)
        return pb.ListAclsResponse(acls=[pb.KafkaAcl(**acl._asdict()) for acl in sorted(acls)])
