"""Plans the storages of a fleet. docs/solver.md explains the method."""

from skerry_scheduler.solver.checking import LARGEST
from skerry_scheduler.solver.problem import (
    Plan,
    Position,
    Problem,
    SectionLimit,
    Shortfall,
    Sites,
    Storages,
)
from skerry_scheduler.solver.solving import Method, solve

__all__ = [
    "LARGEST",
    "Method",
    "Plan",
    "Position",
    "Problem",
    "SectionLimit",
    "Shortfall",
    "Sites",
    "Storages",
    "solve",
]
