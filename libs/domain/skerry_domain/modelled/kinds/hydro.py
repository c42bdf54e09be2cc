"""A run-of-river plant, which spills what it does not use."""

from typing import Literal

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.fields import Name, Share
from skerry_domain.modelled.asset import ELECTRICITY, Draft, Modelled, Part
from skerry_domain.modelled.linear import Linear
from skerry_domain.modelled.times import Amounts, Horizon

# In a tie. With more, a store would feed in for nothing, only to make room for what is curtailed.
_CURTAILING = 0.25


def curtailable(draft: Draft, available_kw: Floats, min_share: float = 0) -> Part:
    least_kw = available_kw * min_share
    power = -draft.variables(least_kw, available_kw)
    draft.model.break_ties((power + available_kw) * _CURTAILING)

    def allow(more: Linear, less: Linear, lasting: int) -> None:
        draft.model.at_most(power + more, -least_kw)
        draft.model.at_least(power - less, -available_kw)

    shown = {"curtailed_kw": power + available_kw}
    return Part(power, {ELECTRICITY: power}, allow=allow, shown=shown)


class Curtailable(Modelled):
    available_kw: Amounts
    # Of what is available, the share that cannot be curtailed.
    min_share: Share = 0

    @property
    def rating_kw(self) -> float:
        return self.available_kw.extremes[1]

    def formulate(self, draft: Draft) -> Part:
        return curtailable(draft, self.available_kw.over(draft.horizon), self.min_share)

    def possible_kw(self, wanted_kw: float, level_kwh: float, at: Horizon, hours: float) -> float:
        most_kw = self.available_kw.at(at)
        return float(np.clip(wanted_kw, -most_kw, -most_kw * self.min_share))

    def own_kw(self, level_kwh: float, at: Horizon, hours: float) -> float:
        return -self.available_kw.at(at)


class Hydro(Curtailable):
    kind: Literal["hydro"]
    id: Name = "hydro"
