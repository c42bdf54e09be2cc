"""Vectors of linear expressions, and the mixed-integer programme that is written with them."""

from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple, TypeAlias

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints

Numbers = Floats | float
Operand: TypeAlias = "Linear | Numbers"


@dataclass(frozen=True, eq=False)
class Linear:
    """Entry i is `constant[i]` plus `factor * variable` for each term whose row is i."""

    constant: Floats
    rows: Ints
    variables: Ints
    factors: Floats

    # So that an array on the left leaves the operation to this class.
    __array_ufunc__ = None

    @staticmethod
    def of(values: Floats) -> "Linear":
        nothing = np.empty(0, np.int64)
        return Linear(np.asarray(values, dtype=float), nothing, nothing, np.empty(0))

    def __len__(self) -> int:
        return len(self.constant)

    def __add__(self, other: Operand) -> "Linear":
        if not isinstance(other, Linear):
            return replace(self, constant=self.constant + other)
        return Linear(
            self.constant + other.constant,
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.variables, other.variables]),
            np.concatenate([self.factors, other.factors]),
        )

    def __radd__(self, other: Numbers) -> "Linear":
        return self + other

    def __mul__(self, by: Numbers | Bools) -> "Linear":
        factors = self.factors * (by[self.rows] if isinstance(by, np.ndarray) else by)
        used = factors != 0
        return Linear(self.constant * by, self.rows[used], self.variables[used], factors[used])

    def __neg__(self) -> "Linear":
        return self * -1.0

    def __sub__(self, other: Operand) -> "Linear":
        return self + -other

    def __rsub__(self, other: Numbers) -> "Linear":
        return -self + other

    def _moved(self, constant: Floats, by: int) -> "Linear":
        rows = self.rows + by
        kept = (rows >= 0) & (rows < len(constant))
        return Linear(constant, rows[kept], self.variables[kept], self.factors[kept])

    def after(self, past: Floats) -> "Linear":
        return self._moved(np.concatenate([past, self.constant]), len(past))

    def last(self, count: int) -> "Linear":
        return self._moved(self.constant[len(self) - count :], count - len(self))

    def earlier(self, slots: int = 1, first: float = 0) -> "Linear":
        """What each entry was that many slots before, and `first` before the start."""
        return self._moved(np.append(np.full(slots, first), self.constant)[: len(self)], slots)

    def recent(self, slots: int) -> "Linear":
        """The sum over the last `slots` entries, each entry's own included."""
        slots = min(slots, len(self))
        rows = (self.rows + np.arange(slots)[:, None]).ravel()
        summed = np.cumsum(self.constant)
        constant = summed - np.append(np.zeros(slots), summed)[: len(self)]
        terms = rows, np.tile(self.variables, slots), np.tile(self.factors, slots)
        return Linear(constant, *terms)._moved(constant, 0)

    def summed(self, groups: Ints) -> "Linear":
        """`groups` numbers each entry's group, from 0."""
        constant = np.bincount(groups, self.constant).astype(float)
        return Linear(constant, groups[self.rows], self.variables, self.factors)

    def spread(self, count: int) -> "Linear":
        """A single entry, `count` times."""
        rows = np.repeat(np.arange(count), len(self.rows))
        variables, factors = np.tile(self.variables, count), np.tile(self.factors, count)
        return Linear(np.repeat(self.constant, count), rows, variables, factors)

    def value(self, solution: Floats) -> Floats:
        terms = self.factors * solution[self.variables]
        return self.constant + np.bincount(self.rows, terms, len(self))


class Rank(Enum):
    """What a missed kWh weighs, in multiples of the largest price."""

    FINAL_LEVEL = 10
    RESERVE = 30
    CALL = 60
    TARGET = 100
    CONNECTION = 10_000
    SECTION = 20_000
    CATCH_UP = 40_000


class Miss(NamedTuple):
    """By how much a limit that may give way is missed in each slot."""

    owner: str
    cause: str
    rank: Rank
    amount: Linear
    # The amount is a level in kWh, and otherwise a power in kW.
    is_level: bool


class Formulation:
    def __init__(self) -> None:
        self.low, self.high = np.empty(0), np.empty(0)
        self.is_integer = np.empty(0, dtype=bool)
        # Each is at most zero, or with True exactly zero.
        self.rows: list[tuple[Linear, bool]] = []
        self.costs: list[Linear] = []
        self.misses: list[Miss] = []
        self.tie_breaks: list[Linear] = []
        # Each is 1 while a machine runs.
        self.switches: list[Linear] = []

    def variables(self, count: int, low: Numbers, high: Numbers, integer: bool = False) -> Linear:
        """One whose bounds meet is a constant, and so ties no slots together."""
        lows, highs = np.full(count, low, dtype=float), np.full(count, high, dtype=float)
        free = np.flatnonzero(lows < highs)
        variables = len(self.low) + np.arange(len(free))
        self.low, self.high = np.append(self.low, lows[free]), np.append(self.high, highs[free])
        self.is_integer = np.append(self.is_integer, np.full(len(free), integer))
        return Linear(np.where(lows < highs, 0, lows), free, variables, np.ones(len(free)))

    def at_most(self, left: Linear, right: Operand) -> None:
        self.rows.append((left - right, False))

    def at_least(self, left: Linear, right: Operand) -> None:
        self.rows.append((-(left - right), False))

    def equal(self, left: Linear, right: Operand) -> None:
        self.rows.append((left - right, True))

    def pay(self, money: Linear) -> None:
        self.costs.append(money)

    def total_cost(self) -> Linear:
        """A single entry."""
        sums = (one.summed(np.zeros(len(one), dtype=np.int64)) for one in self.costs)
        return sum(sums, Linear.of(np.zeros(1)))

    def break_ties(self, weighed_kw: Linear) -> None:
        """Of plans that cost the same, one with less of this is taken. It is never negative."""
        self.tie_breaks.append(weighed_kw)

    def miss(
        self, owner: str, cause: str, rank: Rank, where: Bools, is_level: bool = False
    ) -> Linear:
        amount = self.variables(len(where), 0, np.where(where, np.inf, 0))
        self.misses.append(Miss(owner, cause, rank, amount, is_level))
        return amount

    def most(self, values: Linear) -> Floats:
        """What each entry cannot exceed, by its variables' bounds alone."""
        edges = np.where(
            values.factors > 0, self.high[values.variables], self.low[values.variables]
        )
        return values.constant + np.bincount(values.rows, values.factors * edges, len(values))
