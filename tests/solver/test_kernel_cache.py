"""Starts new processes on a copy of the solver, to see where machine code is read and written."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from solver.problems import hourly

import skerry_scheduler.solver
from skerry_scheduler.solver import solve

# Permissions do not stop root, so the process is given the errors of a read-only filesystem.
PLAN_ONE_HOME = """
import errno, json, os, sys

def refuse_writes(event, arguments):
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if (writes or event == "os.mkdir") and not str(arguments[0]).startswith(tuple(sys.argv[1:])):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

sys.addaudithook(refuse_writes)
from skerry_scheduler.solver import solve
from skerry_scheduler.solver.kernel import replay, simplex, sites
from solver.problems import hourly, limited

cost = solve(limited(hourly([100, 300], load=[0, 2]), high=[1, 9])).cost
kernels = (sites.plan_sites, replay.replay, replay.add_up, simplex.improve)
compiled = sum(sum(kernel.stats.cache_misses.values()) for kernel in kernels)
print(json.dumps({"cost": round(cost, 9), "compiled": compiled, "from": sites.__file__}))
"""


@pytest.fixture
def installed(tmp_path):
    """The solver as an image would hold it, with the machine code that its build left."""
    solve(hourly([100]))
    package = tmp_path / "site" / "skerry_scheduler"
    shutil.copytree(Path(skerry_scheduler.solver.__file__).parent, package / "solver")
    (package / "__init__.py").touch()
    return package / "solver" / "kernel"


def kernels_compiled(kernel_folder, *writable):
    site = kernel_folder.parents[2]
    environment = {name: text for name, text in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment["PYTHONPATH"] = os.pathsep.join([str(site), str(Path(__file__).parents[1])])
    environment["XDG_CACHE_HOME"] = environment["TMPDIR"] = str(site.parent)
    process = subprocess.run(
        [sys.executable, "-c", PLAN_ONE_HOME, *map(str, writable)],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert process.returncode == 0, process.stderr
    result = json.loads(process.stdout)
    assert Path(result["from"]).parent == kernel_folder
    assert result["cost"] == 0.4
    return result["compiled"]


def test_cached_kernels_load_where_nothing_is_writable(installed):
    assert kernels_compiled(installed) == 0


def test_a_read_only_install_caches_what_it_lacks_in_the_users_folder(installed, tmp_path):
    for file in installed.glob("__pycache__/replay.add_up*"):
        file.unlink()
    assert kernels_compiled(installed, tmp_path / "skerry") == 1
    assert kernels_compiled(installed) == 0


@pytest.mark.slow
def test_a_damaged_cache_is_replaced(installed):
    for file in installed.glob("__pycache__/replay.add_up*"):
        file.write_bytes(file.read_bytes()[:40])
    assert kernels_compiled(installed, installed) == 1
    assert kernels_compiled(installed) == 0


@pytest.mark.slow
def test_a_change_in_any_kernel_file_makes_all_machine_code_stale(installed):
    with (installed / "piecewise.py").open("a") as file:
        file.write("# changed\n")
    # Nothing is writable, so this also shows that kernels work without any cache.
    assert kernels_compiled(installed) == 4
