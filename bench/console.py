"""Times the console's pages for a large fleet: python bench/console.py [SITES] [COMMUNITIES]

The sites are shared evenly among the communities. The services run in this process, on memory, and
answer the console over gRPC.
"""

import statistics
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

from skerry_twin.replay import Replay

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.console import console_for
from support.plants import at, battery, portfolio, steady_script

PAGES = "fleet", "grid", "markets", "devices", "devices&search=s49", "member&member=s7"


def running_community(name, count):
    sections = [{"id": "feeder"}, *({"id": f"street-{n}", "parent": "feeder"} for n in range(100))]
    sites = [
        {"assets": [battery()], "section": f"street-{n % 100}", "box": f"box-{n // 50}"}
        for n in range(count)
    ]
    community = portfolio(*sites, sections=sections, community=name)
    replay = Replay(steady_script(community, at(0), at(2)), knows_future=True)
    for _ in range(3):
        replay.step()
    return replay, community


def main() -> None:
    sites = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 1
    first, *others = (running_community(f"c{number}", sites // count) for number in range(count))
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with (
        tempfile.TemporaryDirectory() as folder,
        console_for(*first, Path(folder), others) as console,
    ):
        headers = {"Cookie": f"skerry_token={console.token('owner')}"}
        print(f"{count} x {sites // count:,} sites, each with a battery, in 100 sections")
        for page in ("communities", *PAGES) if others else PAGES:
            request = urllib.request.Request(f"{console.url}live?page={page}", None, headers)
            seconds = []
            for _ in range(15):
                # So that aai's limit on a client's calls is not what is measured.
                time.sleep(count / 50)
                began = time.perf_counter()
                body = direct.open(request).read()
                seconds.append(time.perf_counter() - began)
                for trouble in (b'data-state="failed"', b'data-state="refused"', b"cover only"):
                    assert trouble not in body, (page, trouble)
            median_ms = 1000 * statistics.median(seconds)
            print(f"{page:20} median {median_ms:5.0f} ms {len(body) / 1000:5.0f} kB")


if __name__ == "__main__":
    main()
