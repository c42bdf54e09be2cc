"""Each service's memory and processor time on the wall clock, from which deploy/sizes.yaml is set.

python bench/resources.py [HOMES] [SECONDS]
"""

import re
import sys
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path

import psutil

from skerry_cli.readers.hints import Hints
from skerry_cli.scenarios.model import Scenario
from skerry_cli.scenarios.scripting import synthetic_history, write_script
from skerry_cli.stack.plant import running_plant
from skerry_domain.errors import NotFoundError
from skerry_domain.slots import floor_time
from skerry_runtime.settings import SERVICES, Settings
from skerry_runtime.stubs.scheduler.v1.scheduler_pb2 import GetScheduleRequest, GetScheduleResponse
from skerry_twin.script import put_portfolio


def processor_seconds(process):
    return sum(process.cpu_times()[:4])


def peak_mib(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024


def has_plan(operator, community):
    try:
        operator.call(GetScheduleRequest(community=community), GetScheduleResponse)
    except NotFoundError:
        return False
    return True


def main(homes=1000, seconds=120):
    portfolio = write_script(Scenario(days=1, homes=homes, boxes=4), Hints(), Hints()).portfolio
    with (
        tempfile.TemporaryDirectory() as folder,
        running_plant(portfolio, Settings(data_dir=folder), None, print) as plant,
    ):
        children = plant.processes.children
        processes = {name: psutil.Process(children[name].process.pid) for name in SERVICES}
        idle = {name: peak_mib(process) for name, process in processes.items()}
        operator = plant.client("operator")
        put_portfolio(operator, portfolio)
        synthetic_history(portfolio, floor_time(datetime.now(UTC))).submit(operator, portfolio)
        plant.processes.wait_for("a plan", lambda: has_plan(operator, portfolio.community))
        before = {name: processor_seconds(process) for name, process in processes.items()}
        time.sleep(seconds)
        print(f"{homes:,} homes, {seconds} s after the first plan")
        print(f"{'':16}{'idle MiB':>10}{'peak MiB':>10}{'s to plan':>10}{'cores':>8}")
        for name, process in processes.items():
            cores = (processor_seconds(process) - before[name]) / seconds
            print(
                f"{name:16}{idle[name]:10.0f}{peak_mib(process):10.0f}{before[name]:10.1f}{cores:8.3f}"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
