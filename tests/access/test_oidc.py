"""Against an issuer on loopback that serves discovery and its keys over TLS."""

import json
import ssl
import threading
import time
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, HTTPServer

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec, rsa

from skerry_aai import oidc
from skerry_cli.stack.certificates import Authority
from skerry_domain.errors import BadInputError, DeniedError, UnauthenticatedError, UnavailableError
from skerry_runtime.stubs.aai.v1.aai_pb2 import RevokeTokenRequest
from skerry_runtime.stubs.settlement.v1.settlement_pb2 import ListBillsRequest
from support.access import Aai, listed

OWN_BILLS = ListBillsRequest(community="test", member="a")
KEYS = {
    "RS256": rsa.generate_private_key(65537, 2048),
    "ES256": ec.generate_private_key(ec.SECP256R1()),
}


class Issuer(HTTPServer):
    class Pages(BaseHTTPRequestHandler):
        def do_GET(self):
            url, listed = self.server.url, self.server.listed
            keys = [
                jwt.get_algorithm_by_name(name).to_jwk(KEYS[name].public_key(), True)
                | {"kid": name}
                for name in listed
            ]
            pages = {
                "/.well-known/openid-configuration": {"issuer": url, "jwks_uri": f"{url}/keys"},
                "/keys": {"keys": keys},
            }
            body = json.dumps(pages[self.path]).encode()
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), self.Pages)
        self.authority, tls = Authority(folder), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(*self.authority.issue("issuer"))
        self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url, self.listed = f"https://127.0.0.1:{self.server_port}", ["RS256"]

    def token(self, algorithm="RS256", key=None, kid=None, **changes):
        claims = {"iss": self.url, "aud": "plant", "sub": "u-1", "exp": int(time.time()) + 300}
        given = {name: value for name, value in (claims | changes).items() if value is not None}
        return jwt.encode(given, key or KEYS.get(algorithm), algorithm, {"kid": kid or algorithm})


@pytest.fixture
def issuer(tmp_path, monkeypatch):
    monkeypatch.setattr(oidc, "_WAIT_SECONDS", 20)
    with Issuer(tmp_path / "tls") as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def start(tmp_path, issuer):
    with ExitStack() as running:

        def start(**changes):
            member = listed("anna", "member", members=["a"], oidc_subject="u-1")
            trust = {"oidc_audience": "plant", "oidc_ca_file": issuer.authority.file}
            aai = Aai(tmp_path, member, **{"oidc_issuer": issuer.url} | trust | changes)
            for resource in aai.service.resources:
                running.enter_context(resource)
            return aai

        yield start


def test_an_outside_token_has_its_clients_rights_and_no_more(start, issuer):
    aai, token = start(), issuer.token(role="operator", members=["b"])
    aai.check(OWN_BILLS, token)
    with pytest.raises(DeniedError):
        aai.check(ListBillsRequest(community="test", member="b"), token)
    with pytest.raises(UnauthenticatedError):
        aai.token("anna", "")
    aai.add("viewer", "staff", oidc_subject="u-2")
    aai.check(ListBillsRequest(community="test"), issuer.token(sub="u-2"))
    aai.call(RevokeTokenRequest(token=token))
    with pytest.raises(UnauthenticatedError, match="revoked"):
        aai.check(OWN_BILLS, token)


def test_wrong_outside_tokens_are_refused(start, issuer):
    aai = start()
    for token, cause in [
        (issuer.token(aud="another"), "not meant for"),
        (issuer.token(aud=None), "not valid"),
        (issuer.token(exp=int(time.time()) - 5), "expired"),
        (issuer.token(exp=None), "not valid"),
        (issuer.token(exp="never"), "not valid"),
        (issuer.token(nbf=int(time.time()) + 600), "not valid"),
        (issuer.token(iss=f"{issuer.url}/other"), "not valid"),
        (issuer.token(sub="operator"), "no client has"),
        (issuer.token("ES256", kid="RS256"), "not valid"),
        (issuer.token("ES256"), "no such key"),
        (issuer.token("HS256", "k" * 32, kid="RS256"), "algorithm"),
        (issuer.token("none", kid="RS256"), "algorithm"),
        (issuer.token(key=rsa.generate_private_key(65537, 2048)), "not valid"),
    ]:
        with pytest.raises(UnauthenticatedError, match=cause):
            aai.check(OWN_BILLS, token)


def test_the_issuers_new_key_is_fetched_and_its_old_one_dropped(start, issuer):
    aai = start()
    issuer.listed = ["ES256"]
    aai.check(OWN_BILLS, issuer.token("ES256"))
    with pytest.raises(UnauthenticatedError, match="no such key"):
        aai.check(OWN_BILLS, issuer.token("RS256"))


def test_an_issuer_that_is_not_trusted_lets_nobody_in_and_stops_nobody_else(start, issuer):
    aai = start(oidc_ca_file=None)
    with pytest.raises(UnavailableError, match="cannot be fetched"):
        aai.check(OWN_BILLS, issuer.token())
    aai.check(OWN_BILLS, aai.token("viewer"))


def test_an_issuer_needs_an_audience_and_tls(tmp_path):
    with pytest.raises(BadInputError, match="SKERRY_AAI_OIDC_AUDIENCE"):
        Aai(tmp_path, oidc_issuer="https://127.0.0.1:1")
    with pytest.raises(BadInputError, match="must be https"):
        Aai(tmp_path, oidc_issuer="http://issuer.invalid", oidc_audience="plant")
