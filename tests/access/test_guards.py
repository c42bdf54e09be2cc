"""Every RPC and route is guarded, and what is not loopback needs TLS."""

import asyncio
import re
import ssl
import time
from contextlib import ExitStack, closing, nullcontext, suppress
from pathlib import Path
from types import SimpleNamespace

import grpc
import pytest
from google.protobuf import descriptor_pool, message_factory
from google.protobuf.empty_pb2 import Empty

from skerry_aai.actions import rpc_actions
from skerry_cli.stack.certificates import Authority
from skerry_console.app import create_app
from skerry_domain.errors import (
    BadInputError,
    RateLimitedError,
    UnauthenticatedError,
    UnavailableError,
)
from skerry_runtime.calls.rate_limits import RateLimits
from skerry_runtime.calls.rpc import Channels, Client
from skerry_runtime.calls.rpc_server import RpcServer
from skerry_runtime.security import transport
from skerry_runtime.settings import SERVICES, Settings
from skerry_runtime.stores import database
from skerry_runtime.stubs.aai.v1 import aai_pb2
from skerry_runtime.stubs.ingest.v1 import ingest_pb2
from support.access import Aai, listed
from support.ports import free_port

PROTO = Path(__file__).resolve().parents[2] / "proto"
# What a stranger may call, since the request itself holds a secret, a code or a token.
SELF_PROVING = {"IssueToken", "Authorize", "GetIdentity", "RevokeToken", "Enrol"}
# Signing in and out, and scripts and styles that are public anyway.
OPEN_ROUTES = {("POST", "/"), ("POST", "/sign-out"), ("GET", "/static/{name}")}
PORTFOLIO = ingest_pb2.GetPortfolioRequest(community="test")


def every_rpc():
    """From the contracts' text, so that none escapes by not being registered somewhere."""
    rpc_actions()
    pool = descriptor_pool.Default()
    for path in sorted(PROTO.glob("**/*.proto")):
        text = path.read_text()
        package = re.search(r"^package (.*);", text, re.MULTILINE)[1]
        for service in re.findall(r"^service (\w+)", text, re.MULTILINE):
            yield from pool.FindServiceByName(f"{package}.{service}").methods


@pytest.fixture
def serve(tmp_path):
    """aai, and beside it one server that takes every other RPC and notes what it has served."""
    with ExitStack() as cleanup:

        def serve(**given):
            aai, ports = Aai(tmp_path, listed("nobody")), (free_port(), free_port())
            peers = dict.fromkeys(SERVICES, f"127.0.0.1:{ports[1]}")
            settings = Settings(peers=peers | {"aai": f"127.0.0.1:{ports[0]}"}, **given)
            channels, served = cleanup.enter_context(closing(Channels(settings))), []
            others = {
                message_factory.GetMessageClass(one.input_type): lambda r: (
                    served.append(r) or Empty()
                )
                for one in every_rpc()
                if ".aai." not in one.full_name
            }
            servers = []
            for port, rpcs in zip(ports, (aai.service.rpcs, others), strict=True):
                servers.append(RpcServer(settings, port, channels, rpcs))
                servers[-1].start(rpcs, SimpleNamespace(begin=nullcontext))
                cleanup.callback(servers[-1].stop)
            return SimpleNamespace(
                aai=aai, settings=settings, channels=channels, served=served, servers=servers
            )

        yield serve


def status_of(plant, method, token):
    request = message_factory.GetMessageClass(method.input_type)()
    if hasattr(request, "community"):
        request.community = "test"
    channel = plant.channels.to("aai" if ".aai." in method.full_name else "ingest")
    call = channel.unary_stream(f"/{method.containing_service.full_name}/{method.name}")
    metadata = [("authorization", f"Bearer {token}")] if token else []
    try:
        next(call(request.SerializeToString(), timeout=20, metadata=metadata))
    except grpc.RpcError as error:
        return error.code().name
    return "OK"


def test_every_rpc_refuses_a_stranger_and_a_client_without_rights(serve):
    plant = serve()
    nobody = plant.aai.token("nobody")
    for method in every_rpc():
        assert status_of(plant, method, "") == "UNAUTHENTICATED", method.full_name
        expected = "UNAUTHENTICATED" if method.name in SELF_PROVING else "PERMISSION_DENIED"
        if method.name != "ListKeys":
            assert status_of(plant, method, nobody) == expected, method.full_name
    assert plant.served == []
    Client(plant.channels, "operator", "secret").call(PORTFOLIO, Empty)
    assert plant.served == [PORTFOLIO]


def test_every_rpc_outside_aai_names_its_community():
    methods = [one for one in every_rpc() if ".aai." not in one.full_name]
    assert len(methods) > 40
    assert [one.name for one in methods if "community" not in one.input_type.fields_by_name] == []


def test_every_reader_of_telemetry_holds_a_box_to_its_own_sites():
    sources = [path.read_text() for path in PROTO.with_name("services").glob("**/*.py")]
    handlers = re.findall(r"Subscription\(\s*Telemetry,\s*(\w+)", "".join(sources))
    assert set(handlers) == {"of_own_sites"}


def fetch(app, method, path, cookie):
    scope = {"type": "http", "method": method, "path": path, "query_string": b"community=test"}
    sent = []

    async def receive():
        return {"type": "http.request"}

    async def send(message):
        sent.append(message)

    asyncio.run(app(scope | {"headers": [(b"cookie", cookie.encode())]}, receive, send))
    return sent[0]["status"], b"".join(message.get("body", b"") for message in sent)


def test_every_route_shows_a_stranger_only_the_sign_in_page(serve):
    plant = serve()
    app = create_app(plant.channels, "test")
    routes = {(method, route.path) for route in app.routes for method in route.methods}
    assert routes > OPEN_ROUTES
    for method, path in routes - OPEN_ROUTES:
        for token, statuses in (
            ("", (200, 401)),
            ("a.b.c", [401]),
            (plant.aai.token("nobody"), [403]),
        ):
            status, page = fetch(app, method, re.sub("{.*?}", "a", path), f"skerry_token={token}")
            assert status in statuses and b'name="token"' in page, (method, path)
    assert plant.served == []


def test_nothing_is_let_in_while_aai_is_away(serve):
    plant = serve()
    operator = Client(plant.channels, "operator", "secret")
    operator.call(PORTFOLIO, Empty)
    plant.servers[0].stop()
    with pytest.raises(UnavailableError, match=r"aai at .* is unavailable"):
        operator.call(PORTFOLIO, Empty)
    assert len(plant.served) == 1


def test_a_client_gets_a_new_token_when_its_key_is_revoked(serve):
    from skerry_runtime.stubs.aai.v1.access_pb2 import RotateTokenKeyRequest

    plant = serve()
    operator = Client(plant.channels, "operator", "secret")
    operator.call(PORTFOLIO, Empty)
    plant.aai.call(RotateTokenKeyRequest(revoke_earlier=True), "admin")
    operator.call(PORTFOLIO, Empty)
    assert len(plant.served) == 2


def test_a_request_that_is_too_large_is_bad_input(serve):
    plant = serve(max_request_mb=1)
    large = ingest_pb2.PutPortfolioRequest(community="test", portfolio_json="x" * 2**20)
    with pytest.raises(BadInputError, match=r"too large .* 1048576"):
        Client(plant.channels, "operator", "secret").call(large, Empty)
    with pytest.raises(BadInputError, match="too large"):
        plant.channels.call(aai_pb2.EnrolRequest(code="x" * 2**21), Empty)


def test_a_bucket_refills_at_its_rate_and_no_further_than_its_burst():
    now = [time.monotonic()]
    limits = RateLimits(2, 4, lambda: now[0])

    def taken(after_seconds):
        now[0] += after_seconds
        return sum(limits.take("a") for _ in range(10))

    assert [taken(0), taken(1.1), taken(3600)] == [4, 2, 4]
    assert limits.take("b")


def tls(authority, name):
    cert_file, key_file = authority.issue(name)
    return {"tls_ca_file": authority.file, "tls_cert_file": cert_file, "tls_key_file": key_file}


@pytest.mark.parametrize("mutual", [False, True])
def test_tls_takes_only_callers_that_it_should(serve, tmp_path, mutual):
    ours, theirs = Authority(tmp_path / "ours"), Authority(tmp_path / "theirs")
    plant = serve(tls_mutual=mutual, **tls(ours, "server"))

    def gets_in(**given):
        with closing(Channels(Settings(peers=plant.settings.peers, **given))) as channels:
            try:
                Client(channels, "operator", "secret").call(PORTFOLIO, Empty)
            except UnavailableError:
                return False
        return True

    assert gets_in(**tls(ours, "caller"))
    assert not gets_in()
    assert not gets_in(tls_ca_file=theirs.file)
    assert gets_in(tls_ca_file=ours.file) is not mutual
    assert gets_in(**tls(theirs, "caller") | {"tls_ca_file": ours.file}) is not mutual


def test_plaintext_is_for_loopback_only(monkeypatch):
    for name in ("PGHOST", "PGHOSTADDR", "PGSSLMODE"):
        monkeypatch.delenv(name, raising=False)
    for host in ("0.0.0.0", "::", "", "192.0.2.1", "localhost.invalid"):
        with pytest.raises(BadInputError, match="needs TLS"):
            transport.server_credentials(Settings(host=host))
    with pytest.raises(BadInputError, match="needs TLS and SASL"):
        transport.kafka_security(Settings(kafka_bootstrap="127.0.0.1:9092,kafka.invalid:9092"))
    with pytest.raises(BadInputError, match="sslmode"):
        database._require_safe("postgresql://database.invalid/skerry?sslmode=prefer")
    database._require_safe("postgresql://database.invalid/skerry?sslmode=verify-full")
    assert transport.channel_credentials(Settings(), "aai.invalid:7401") is not None
    for address in ("127.0.0.1:7401", "[::1]:7401", "localhost:7401"):
        assert transport.channel_credentials(Settings(), address) is None


def test_wrong_certificate_files_are_named(tmp_path):
    authority = Authority(tmp_path)
    good = tls(authority, "one")
    for wrong, cause in [
        ({"tls_key_file": authority.issue("two").key_file}, "not a PEM certificate and its"),
        ({"tls_key_file": None}, "set both"),
        ({"tls_cert_file": tmp_path / "none"}, "SKERRY_TLS_CERT_FILE: .*No such file"),
        ({"tls_ca_file": good["tls_key_file"], "tls_mutual": True}, "holds no PEM certificate"),
        ({"tls_ca_file": None, "tls_mutual": True}, "callers' authority"),
    ]:
        with pytest.raises(BadInputError, match=cause):
            transport.server_credentials(Settings(**good | wrong))


def test_a_server_takes_up_a_renewed_certificate_but_not_half_of_one(serve, tmp_path, monkeypatch):
    monkeypatch.setattr(transport, "_RENEWAL_SECONDS", 0)
    authority = Authority(tmp_path)
    plant, (cert_file, key_file) = serve(**tls(authority, "server")), authority.issue("server")
    host, _, port = plant.settings.peers["aai"].partition(":")
    assert ssl.get_server_certificate((host, port)) == (renewed := cert_file.read_text())
    key_file.write_text("")
    assert ssl.get_server_certificate((host, port)) == renewed


def test_wrong_secrets_from_one_address_do_not_shut_out_a_known_one(serve):
    plant = serve()
    known = Client(plant.channels, "operator", "secret")
    known.issue_token()
    with pytest.raises(RateLimitedError, match="too many wrong"):
        for number in range(2000):
            with suppress(UnauthenticatedError):
                Client(plant.channels, "operator", str(number)).issue_token()
    assert all(known.issue_token().token for _ in range(20))
