"""The live stack with many synthetic homes: time for each quarter-hour, through a red light.

python bench/live_fleet.py [HOMES] [site|pool]
"""

import sys
import time
from dataclasses import replace

from skerry_cli.demo.day import stepped_plant, with_evening_light
from skerry_cli.demo.live_run import LiveRun
from skerry_cli.progress import progress
from skerry_cli.readers.hints import Hints
from skerry_cli.scenarios.model import Scenario
from skerry_cli.scenarios.scripting import synthetic_history, write_script
from skerry_domain.slots import HOUR


def main():
    homes = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    planning = {"level": sys.argv[2] if len(sys.argv) > 2 else "site"}
    scenario = Scenario(days=1, homes=homes, boxes=4, planning=planning)
    day = with_evening_light(write_script(scenario, Hints(), Hints()))
    start = day.start + 17 * HOUR
    history = synthetic_history(day.portfolio, start)
    script = replace(day, start=start, end=start + 2 * HOUR, history=history)
    with progress() as steps, stepped_plant(script, None, steps) as plant:
        run, times = LiveRun(plant, script), []
        run.load()
        steps.close()

        def note(now):
            times.append(time.perf_counter())
            print(
                f"{now.astimezone(script.portfolio.zone):%H:%M} took {times[-1] - times[-2]:.1f} s"
            )

        times.append(time.perf_counter())
        live = run.play(note)
    outcome = live.outcome
    print(
        f"{homes:,} homes: {live.readings_sent:,} readings sent, {live.readings_stored:,} stored; "
        f"{live.modbus_writes:,} Modbus writes; {outcome.delivered_kwh:,.1f} of "
        f"{outcome.ordered_kwh:,.1f} kWh delivered; {live.dead_letters} dead letters"
    )


if __name__ == "__main__":
    main()
