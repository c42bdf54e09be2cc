"""The demo: one day of a script, with a red light in the evening peak, on a plant of its own."""

import shutil
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from datetime import time as clock
from pathlib import Path

from skerry_cli.demo.live_run import LiveRun
from skerry_cli.demo.trading import with_exchange
from skerry_cli.output import messages, print_json
from skerry_cli.p2p.reporting import with_p2p
from skerry_cli.progress import Steps, progress
from skerry_cli.reports.pages import require_writable
from skerry_cli.reports.run_page import write_demo_report
from skerry_cli.reports.summaries import demo_figures, demo_rows, print_summary
from skerry_cli.stack.plant import Plant, running_plant
from skerry_domain.lights import Colour
from skerry_domain.slots import HOUR, SLOT, local_time, slots_between
from skerry_runtime.settings import Settings
from skerry_twin.outcome import without_control
from skerry_twin.script import Order, Script

_RELIEF_KW_PER_SITE = 1.0


def with_evening_light(script: Script) -> Script:
    portfolio = script.portfolio
    start = local_time(script.start.astimezone(portfolio.zone).date(), clock(18), portfolio.zone)
    amount_kw = _RELIEF_KW_PER_SITE * len(portfolio.sites)
    # Batteries that already sell flat out have nothing more to give, and the grid needs no relief.
    may_wait = 3, 2 * amount_kw
    section = portfolio.sections[0].id
    order = Order(start - HOUR, section, Colour.RED_UP, start, start + HOUR, amount_kw, may_wait)
    return replace(script, orders=(order,))


@contextmanager
def stepped_plant(script: Script, first_port: int | None, steps: Steps) -> Iterator[Plant]:
    """Its data is thrown away, but for the logs of a run that fails."""
    settings = Settings.load(
        cycle_seconds=SLOT.seconds, stepped_clock_start=script.start, forecast_effort="light"
    )
    folder = Path(tempfile.mkdtemp(prefix="skerry-demo-"))
    own: dict[str, object] = {"data_dir": folder}
    if settings.model_fields_set & {"kafka_bootstrap", "database_url"}:
        # On servers that others use, a demo must not mix with their topics and schemas.
        own["namespace"] = f"demo_{uuid.uuid4().hex[:8]}"
    spared = None
    try:
        settings = settings.model_copy(update=own)
        with running_plant(
            script.portfolio, settings, first_port, steps.say, script.homes
        ) as plant:
            try:
                yield plant
            finally:
                steps.say("Stopping")
    except Exception:
        spared = folder / "logs"
        raise
    finally:
        for part in folder.iterdir():
            if part != spared:
                shutil.rmtree(part) if part.is_dir() else part.unlink()
        with suppress(OSError):
            folder.rmdir()


def run_demo(script: Script, report: Path, port: int | None, *, keep: bool, as_json: bool) -> None:
    script, began = with_p2p(with_exchange(with_evening_light(script))), time.monotonic()
    require_writable(report)
    with progress() as steps, stepped_plant(script, port, steps) as plant:

        def show(now: datetime) -> None:
            activity = f"Running {now.astimezone(script.portfolio.zone):%Y-%m-%d %H:%M}"
            steps.show(activity, slots_between(script.start, now), script.slots)

        run = LiveRun(plant, script)
        steps.say("Sending the history")
        run.load()
        steps.say("Training and planning")
        live = run.play(show)
        uncontrolled = without_control(script)
        figures = demo_figures(script, plant.broker_kind, live, uncontrolled)
        write_demo_report(report, script, figures, live, uncontrolled)
        figures |= {"report": str(report), "seconds": round(time.monotonic() - began, 1)}
        if keep:
            figures |= {"console": plant.console_url, "data_dir": str(plant.folder)}
        steps.close()
        print_json(figures) if as_json else print_summary(figures, demo_rows(figures))
        if keep:
            _go_on(plant, run, script.end)


def _go_on(plant: Plant, run: LiveRun, now: datetime) -> None:
    messages.print(
        f"\nStill running, now at the pace of real time. Ctrl-C stops it.\n"
        f"Console  {plant.console_url}\n"
        f"Token    skerry token operator --hours 12 --data-dir {plant.folder}\n"
        f"Kafka    {plant.settings.kafka_bootstrap}"
    )
    with suppress(KeyboardInterrupt):
        while True:
            for _ in range(SLOT.seconds):
                time.sleep(1)
                plant.processes.check()
            now += SLOT
            run.step(now)
