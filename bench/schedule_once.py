"""Times `solve` on one problem file in a process of its own, and prints JSON.

python bench/schedule_once.py PROBLEM REPEATS [--marginal-values]
"""

import json
import resource
import statistics
import sys
import time
from pathlib import Path

from skerry_cli.scheduling.problem_file import as_problem, read_problem
from skerry_scheduler.solver import solve


def main() -> None:
    problem = as_problem(read_problem(Path(sys.argv[1])))
    solve(problem, time_limit_seconds=0)  # Loads the kernels.
    seconds, cpu_started = [], time.process_time()
    for _ in range(int(sys.argv[2])):
        started = time.perf_counter()
        plan = solve(problem, marginal_values="--marginal-values" in sys.argv)
        seconds.append(time.perf_counter() - started)
        quality = {
            "cost": plan.cost,
            "gap": (plan.cost - plan.lower_bound) / abs(plan.cost),
            "shortfalls": len(plan.shortfalls),
            "is_limited": "column generation" in plan.method,
        }
        del plan
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    usage = {
        "seconds": statistics.median(seconds),
        "cpu_seconds": (time.process_time() - cpu_started) / len(seconds),
        "peak_gb": peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024),
    }
    print(json.dumps(usage | quality))


if __name__ == "__main__":
    main()
