"""Runs a box as a process."""

import hashlib
from functools import partial

from skerry_domain.errors import BadInputError
from skerry_edge.config import BoxConfig
from skerry_edge.drivers.connecting import read_maps
from skerry_edge.platform_clock import PlatformClock
from skerry_edge.service import build
from skerry_runtime.bus.topics import box_key
from skerry_runtime.process.live import run
from skerry_runtime.process.program import Program
from skerry_runtime.security.signing import box_subject
from skerry_runtime.settings import Settings

_PORT = 7450


def _require_own_enrolment(config: BoxConfig, settings: Settings) -> None:
    """With another box's settings it would run, and never get a setpoint."""
    enrolled, own = settings.client_id or "", box_subject(config.community, config.box)
    if enrolled.startswith("box:") and enrolled != own:
        raise BadInputError(f"the file is for {own!r}, but SKERRY_CLIENT_ID is {enrolled!r}")


def run_box(config: BoxConfig, settings: Settings) -> None:
    _require_own_enrolment(config, settings)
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
    run(program, settings)
