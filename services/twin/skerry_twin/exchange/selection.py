"""Finds the blocks and flexible bids that give the most welfare.

If the bidders, shown the prices that a selection makes, would choose that very selection, it is
optimal. A few rounds of this settle most small auctions. The rest go to a mixed-integer programme.
"""

from time import monotonic
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Bools
from skerry_twin.exchange.choices import Choices

_ROUNDS = 4


class Selection(NamedTuple):
    taken: Bools
    welfare: float
    # No selection gives more.
    bound: float


def select(choices: Choices, seconds: float, tolerance: float) -> Selection:
    deadline = monotonic() + seconds
    taken = np.zeros(len(choices.lots), dtype=bool)
    best = Selection(taken, choices.welfare(taken), np.inf)
    for _ in range(_ROUNDS):
        taken, bound = choices.best_answer(choices.prices(taken))
        if (welfare := choices.welfare(taken)) >= best.welfare:
            best = best._replace(taken=taken, welfare=welfare)
        best = best._replace(bound=min(bound, best.bound))
        if best.bound - best.welfare <= tolerance and not choices.passed_over(best.taken):
            return best
    # Imported here because loading the solver takes longer than a simulated month of auctions.
    from skerry_twin.exchange.welfare_programme import WelfareProgramme

    programme = WelfareProgramme(choices, tolerance)
    if any(bid.lots < 0 for bid in choices.flexible):
        programme.oblige_flexible_sales(True)
        start = Selection(best.taken, -np.inf, best.bound)
        taken, welfare, bound = programme.improve(*start, deadline - seconds / 5)
        if welfare > -np.inf:
            return Selection(taken, welfare, bound)
        # Nobody can take those sales, so they are rejected after all.
        programme.oblige_flexible_sales(False)
    return Selection(*programme.improve(*best, deadline))
