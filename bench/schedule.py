"""Measures the scheduler against FlexMeasures and PyPSA, and against its targets.

Each peer is installed on first use, in a virtual environment of its own under bench/.peers.
Exits with 1 if a target is missed.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schedule_problems import write_problem

Figures = dict[str, Any]

BENCH = Path(__file__).resolve().parent
LIMIT_KW_PER_HOME = 1.5
FLEXMEASURES_HOMES, PYPSA_HOMES = 30, 300
SAME_COST = 1e-6


def figures_of(*command: object) -> Figures:
    """The last line that the command prints, as JSON. Solvers print banners before it."""
    process = subprocess.run([str(part) for part in command], capture_output=True, text=True)
    if process.returncode:
        sys.exit(f"{command[1]} failed:\n{process.stderr[-2000:]}")
    figures: Figures = json.loads(process.stdout.splitlines()[-1])
    return figures


def peer(name: str, *arguments: object) -> Figures:
    folder, requirements = BENCH / ".peers" / name, BENCH / "peers" / f"{name}.txt"
    python, installed = folder / "bin" / "python", folder / "installed.txt"
    if not installed.exists() or installed.read_text() != requirements.read_text():
        print(f"installing {name} in {folder}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "-q", "-r", requirements], check=True)
        installed.write_text(requirements.read_text())
    return figures_of(python, BENCH / "peers" / f"run_{name}.py", *arguments)


def skerry(problem: Path, repeats: int, *flags: str) -> Figures:
    return figures_of(sys.executable, BENCH / "schedule_once.py", problem, repeats, *flags)


@dataclass
class Run:
    folder: Path
    maker: Path | None
    seed: int
    missed: int = 0

    def problem(self, homes: int, negative: bool = False, limited: bool = False) -> Path:
        path, limit = self.folder / "problem.json", LIMIT_KW_PER_HOME if limited else None
        if self.maker is None:
            write_problem(path, homes, self.seed, negative, limit)
            return path
        flags = [f"--sites={homes}", f"--seed={self.seed}", f"--limit-kw-per-site={limit or 0}"]
        with path.open("w") as file:
            command = [sys.executable, str(self.maker), "make", *flags, *["--negative"] * negative]
            subprocess.run(command, stdout=file, check=True)
        return path

    def expect(
        self, what: str, value: float, least: float | None = None, most: float | None = None
    ) -> None:
        is_met = (least is None or value >= least) and (most is None or value <= most)
        self.missed += not is_met
        target = f"at least {least:,.4g}" if most is None else f"at most {most:,.4g}"
        print(f"  {what:46}{value:>10,.5g}  {target:20}{'met' if is_met else 'MISSED'}", flush=True)

    def expect_same_cost(self, ours: Figures, theirs: Figures, most: float) -> None:
        self.expect(
            "difference in cost, as a share", abs(ours["cost"] / theirs["cost"] - 1), most=most
        )


def show(what: str, value: float) -> None:
    print(f"  {what:46}{value:>10,.5g}", flush=True)


def at_prices(negative: bool) -> str:
    return "negative prices" if negative else "positive prices"


def compare_per_home(run: Run, negative: bool) -> None:
    print(f"Per home, {at_prices(negative)}")
    few = run.problem(FLEXMEASURES_HOMES, negative)
    theirs = peer("flexmeasures", few)
    run.expect_same_cost(skerry(few, 1), theirs, SAME_COST)
    ours = skerry(run.problem(10_000, negative), 5)
    theirs_ms, ours_ms = 1000 * theirs["seconds"] / FLEXMEASURES_HOMES, ours["seconds"] / 10
    show(f"FlexMeasures, over {FLEXMEASURES_HOMES} homes, ms", theirs_ms)
    show("Skerry, in a fleet of 10,000, ms", ours_ms)
    show("Skerry, CPU ms", ours["cpu_seconds"] / 10)
    run.expect("times faster", theirs_ms / ours_ms, least=1000)


def time_pypsa(run: Run, highs_methods: list[str]) -> float:
    print(f"{PYPSA_HOMES} homes under a limit, positive prices")
    problem = run.problem(PYPSA_HOMES, limited=True)
    ours, seconds = skerry(problem, 3), []
    show("Skerry, s", ours["seconds"])
    for method in highs_methods:
        theirs = peer("pypsa", problem, method)
        show(f"PyPSA with HiGHS ({method}), s", theirs["seconds"])
        run.expect_same_cost(ours, theirs, 1e-3)
        seconds.append(float(theirs["seconds"]))
    return min(seconds)


def time_fleet(run: Run, homes: int, negative: bool, most_seconds: float, most_gb: float) -> float:
    print(f"{homes:,} homes under a limit, {at_prices(negative)}")
    ours = skerry(run.problem(homes, negative, limited=True), 3)
    run.expect("the limit binds", ours["is_limited"], least=1)
    run.expect("shortfalls", ours["shortfalls"], most=0)
    run.expect("gap to the bound, %", 100 * ours["gap"], most=0.1)
    run.expect("peak memory with the file read, GB", ours["peak_gb"], most=most_gb)
    run.expect("s", ours["seconds"], most=most_seconds)
    show("CPU s", ours["cpu_seconds"])
    return float(ours["seconds"])


def time_small_fleet(run: Run) -> None:
    print("12 homes, with marginal values")
    for negative in (False, True):
        for limited in (False, True):
            ours = skerry(run.problem(12, negative, limited), 21, "--marginal-values")
            show(f"{at_prices(negative)}{', under a limit' * limited}, ms", 1000 * ours["seconds"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maker", type=Path, help="a script whose `make` prints problems")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--highs",
        nargs="+",
        default=["ipm"],
        choices=["ipm", "simplex"],
        help="the faster counts; simplex takes several minutes",
    )
    options = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.2f}")
    with tempfile.TemporaryDirectory() as folder:
        run = Run(Path(folder), options.maker, options.seed)
        time_small_fleet(run)
        for negative in (False, True):
            compare_per_home(run, negative)
        allowed = time_pypsa(run, options.highs) / 5
        # The later targets multiply Skerry's own times, which is stricter than the allowed ones.
        medium = time_fleet(run, 10_000, False, allowed, most_gb=1)
        large = time_fleet(run, 100_000, False, 12 * medium, most_gb=4)
        time_fleet(run, 10_000, True, 3 * medium, most_gb=1)
        time_fleet(run, 100_000, True, 3 * large, most_gb=4)
    print(f"{run.missed} targets missed; load {os.getloadavg()[0]:.2f}")
    return 1 if run.missed else 0


if __name__ == "__main__":
    sys.exit(main())
