"""aai in process, on a clock that the test moves."""

import json
from datetime import UTC, datetime, timedelta

from skerry_aai import service
from skerry_aai.clients import digest
from skerry_aai.policy import DEFAULT_POLICIES
from skerry_aai.settings import AaiSettings
from skerry_runtime.calls.rpc_guard import Guard
from skerry_runtime.clock import SteppedClock
from skerry_runtime.events import PortfolioRevision
from skerry_runtime.service import Context
from skerry_runtime.settings import Settings
from skerry_runtime.stores.store import MemoryStore
from skerry_runtime.stubs.aai.v1 import aai_pb2, access_pb2
from support.plants import portfolio


def community(a="share", b="keep", **changes):
    """Member a has site a on the box `one`, and member b has site b on the box `two`."""
    members = [{"id": "a", "consent": a}, {"id": "b", "consent": b}]
    return portfolio({"box": "one"}, {"box": "two"}, members=members, **changes)


def listed(name, role=None, secret="secret", **grants):
    entry = {"id": name, "role": role or name, "communities": ["test"]} | grants
    return entry if "oidc_subject" in grants else entry | {"secret_sha256": digest(secret)}


class Aai:
    def __init__(self, folder, *clients, **settings):
        self.clients_file, self.policies_file = folder / "clients.json", folder / "policies.cedar"
        self.list_clients(*clients)
        self.policies_file.write_text(DEFAULT_POLICIES.read_text())
        self._settings = AaiSettings(
            clients_file=self.clients_file, policies_file=self.policies_file, **settings
        )
        self.clock, self.store = SteppedClock(datetime.now(UTC)), MemoryStore()
        self._revision = 0
        self.restart()
        self.put(community())

    def list_clients(self, *clients):
        usual = [listed("operator"), listed("admin"), listed("viewer"), listed("vess")]
        self.clients_file.write_text(json.dumps({"clients": [*usual, *clients]}))

    def restart(self):
        context = Context(Settings.model_construct(), self.clock, None, self.store, None)
        self.service = service.build(context, self._settings)
        self.guard = Guard(self.service.rpcs[aai_pb2.AuthorizeRequest])

    def put(self, content):
        self._revision += 1
        event = PortfolioRevision(content.community, self._revision, content.model_dump_json())
        self.service.subscriptions[0].handler(event)

    def wait(self, **span):
        """Two rounds, which is what a changed file needs."""
        self.clock.move_to(self.clock.now() + timedelta(**span))
        for timer in 2 * list(self.service.timers):
            timer.job()

    def token(self, client_id, secret="secret"):
        return self.call(aai_pb2.IssueTokenRequest(client_id=client_id, client_secret=secret)).token

    def check(self, request, token):
        self.guard.check(request, f"Bearer {token}", "ipv4:127.0.0.1:1")

    def call(self, request, client_id=None):
        self.check(request, client_id and self.token(client_id))
        return self.service.rpcs[type(request)](request)

    def add(self, role, name, **grants):
        request = access_pb2.AddClientRequest(community="test", role=role, name=name, **grants)
        return self.call(request, "operator")

    def trail(self, community="test", **only):
        request = access_pb2.ListDecisionsRequest(community=community, **only)
        return list(self.call(request, "admin").decisions)
