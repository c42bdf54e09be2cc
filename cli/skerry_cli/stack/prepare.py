"""Does ahead of time what the first run would wait for: Kafka's download and the compiling."""

import shutil
import sys
import tempfile
from pathlib import Path

from skerry_cli.output import messages
from skerry_cli.readers.hints import Hints
from skerry_cli.scenarios.model import Scenario
from skerry_cli.scenarios.scripting import write_script
from skerry_cli.stack import broker
from skerry_cli.stack.processes import Processes
from skerry_domain.errors import SkerryError
from skerry_twin.replay import Replay


def prepare() -> None:
    if broker.what_kafka_lacks() is None:
        messages.print("Fetching Apache Kafka")
        processes = Processes(Path(tempfile.mkdtemp(prefix="skerry-setup-")))
        try:
            broker.fetch_jars(processes)
        finally:
            processes.stop()
        shutil.rmtree(processes.logs)
    messages.print("Compiling the scheduler's kernels")
    Replay(write_script(Scenario(days=1, homes=1), Hints(), Hints())).step()


if __name__ == "__main__":
    try:
        prepare()
    except SkerryError as error:
        sys.exit(f"error: {error}")
