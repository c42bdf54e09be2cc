"""Times the console's pages for a large community: python bench/console.py [SITES]

The services run in this process, on memory, and answer the console over gRPC.
"""

import statistics
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

from skerry_domain.plan_size import MAX_SITES
from skerry_twin.replay import Replay

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.console import console_for
from support.plants import at, battery, portfolio, steady_script

PAGES = "fleet", "grid", "markets", "devices", "devices&search=s49", "member&member=s7"


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else MAX_SITES
    sections = [{"id": "feeder"}, *({"id": f"street-{n}", "parent": "feeder"} for n in range(100))]
    sites = [
        {"assets": [battery()], "section": f"street-{n % 100}", "box": f"box-{n // 50}"}
        for n in range(count)
    ]
    community = portfolio(*sites, sections=sections)
    replay = Replay(steady_script(community, at(0), at(2)), knows_future=True, keeps_history=True)
    for _ in range(3):
        replay.step()
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with (
        tempfile.TemporaryDirectory() as folder,
        console_for(replay, community, Path(folder)) as console,
    ):
        headers = {"Cookie": f"skerry_token={console.token('operator')}"}
        print(f"{count:,} sites, each with a battery, in 100 sections")
        for page in PAGES:
            request, seconds = (
                urllib.request.Request(f"{console.url}live?page={page}", None, headers),
                [],
            )
            for _ in range(15):
                began = time.perf_counter()
                body = direct.open(request).read()
                seconds.append(time.perf_counter() - began)
            assert b'data-state="failed"' not in body and b'data-state="refused"' not in body
            median_ms = 1000 * statistics.median(seconds)
            print(f"{page:20} median {median_ms:5.0f} ms {len(body) / 1000:5.0f} kB")


if __name__ == "__main__":
    main()
