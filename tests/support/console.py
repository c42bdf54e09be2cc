"""The console over HTTP, before aai and a simulated plant that are served over gRPC."""

import threading
import urllib.error
import urllib.request
from contextlib import ExitStack, closing, contextmanager
from types import SimpleNamespace

from skerry_console.app import create_app
from skerry_console.service import serving
from skerry_runtime.calls.rpc import Channels
from skerry_runtime.calls.rpc_server import RpcServer
from skerry_runtime.settings import SERVICES, Settings
from support.access import Aai, listed
from support.ports import free_port


@contextmanager
def console_for(replay, portfolio, folder, others=(), unregistered=()):
    """There is a client of each role. The member is the portfolio's first.

    The client `owner` is an operator of these too: `others`, each a replay and its portfolio,
    and the names in `unregistered`.
    """
    replays = {one.community: own for own, one in [(replay, portfolio), *others]}

    def answer(request):
        return replays.get(request.community, replay).system.call(request, None)

    grants = {
        "dso": {"sections": [portfolio.sections[0].id]},
        "member": {"members": [portfolio.members[0].id]},
    }
    roles = "operator", "viewer", "manager", "trader", "tso", "dso", "member"
    own = {"communities": [portfolio.community]}
    clients = [listed(f"a-{one}", one, **own, **grants.get(one, {})) for one in roles]
    owner = listed("a-owner", "operator", communities=[*unregistered, *replays])
    aai = Aai(folder, owner, *clients)
    for one in (portfolio, *(one for _, one in others)):
        aai.put(one)
    ports = {name: free_port() for name in ("aai", "vess", "others", "http")}
    peers = {name: f"127.0.0.1:{ports.get(name, ports['others'])}" for name in SERVICES}
    settings, lock = Settings(peers=peers), threading.Lock()
    with ExitStack() as cleanup:
        channels = cleanup.enter_context(closing(Channels(settings)))

        def serve(name):
            rpcs = aai.service.rpcs if name == "aai" else dict.fromkeys(replay.system._rpcs, answer)
            server = RpcServer(settings, ports[name], channels, rpcs)
            server.start(rpcs, SimpleNamespace(begin=lambda: lock))
            cleanup.callback(server.stop)
            return server

        servers = {name: serve(name) for name in ("aai", "vess", "others")}
        cleanup.enter_context(serving(create_app(channels, ""), settings, ports["http"]))
        yield SimpleNamespace(
            url=f"http://127.0.0.1:{ports['http']}/",
            token=lambda role: aai.token(f"a-{role}"),
            aai=aai,
            replay=replay,
            servers=servers,
            serve=serve,
            lock=lock,
        )


def fetch(console, role, path, form=None, **headers):
    headers["Cookie"] = f"skerry_token={console.token(role)}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        answer = direct.open(urllib.request.Request(console.url + path, form, headers))
    except urllib.error.HTTPError as error:
        answer = error
    with answer:
        return answer.status, answer.read().decode()
