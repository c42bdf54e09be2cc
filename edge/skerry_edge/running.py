"""Runs a box as a process."""

import hashlib
from functools import partial

from skerry_edge.config import BoxConfig
from skerry_edge.drivers.connecting import read_maps
from skerry_edge.footprint import shed_start_up_pages
from skerry_edge.platform_clock import PlatformClock
from skerry_edge.service import build
from skerry_runtime.live import run
from skerry_runtime.program import Program
from skerry_runtime.settings import Settings
from skerry_runtime.topics import box_key

_PORT = 7450


def run_box(config: BoxConfig, settings: Settings) -> None:
    read_maps(config)
    key = box_key(config.community, config.box)
    name = f"box-{hashlib.sha256(key.encode()).hexdigest()[:16]}.sqlite"
    program = Program(
        "edge",
        partial(build, config=config),
        _PORT,
        uses_database=False,
        instance=key,
        store_file=settings.data_dir / name,
        stands_alone=True,
        clock=partial(PlatformClock, community=config.community),
    )
    shed_start_up_pages()
    run(program, settings)
