"""A member's load that may run at other hours of the same day, at a loss of utility."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from skerry_domain.arrays import Floats
from skerry_domain.fields import FieldError, Name
from skerry_domain.modelled.asset import ELECTRICITY, Draft, Modelled, Part
from skerry_domain.modelled.linear import Linear, Rank
from skerry_domain.modelled.times import SLOTS_PER_DAY, Amount, Amounts, Horizon
from skerry_domain.slots import SLOT_HOURS, SLOTS_PER_HOUR

_PIECES_EACH_WAY = 4
_LONGEST_DAY = SLOTS_PER_DAY + SLOTS_PER_HOUR

Factor = Annotated[float, Field(gt=1, le=100)]


def _falls(utility_per_mwh: tuple[float, float]) -> tuple[float, float]:
    if utility_per_mwh[0] < utility_per_mwh[1]:
        raise ValueError("must fall from the first value to the second")
    return utility_per_mwh


# What the first and the last kWh of a quarter-hour are worth to the member.
Utility = Annotated[tuple[Amount, Amount], AfterValidator(_falls)]


class ControllableLoad(Modelled):
    kind: Literal["controllable_load"]
    id: Name = "controllable_load"
    base_kw: Amounts
    max_factor: Factor = 2
    utility_per_mwh: Utility = (0, 0)

    @model_validator(mode="after")
    def _has_power(self) -> Self:
        if not self.base_kw.extremes[1]:
            raise FieldError(("base_kw",), "must be above zero at some time")
        return self

    @property
    def rating_kw(self) -> float:
        return self.base_kw.extremes[1] * self.max_factor

    @property
    def memory_slots(self) -> int:
        return _LONGEST_DAY

    def formulate(self, draft: Draft) -> Part:
        model, base_kw = draft.model, self.base_kw.over(draft.horizon)
        change = self._change(draft, base_kw)
        power = draft.remember("power", change + base_kw)
        draft.remember("planned", Linear.of(np.ones(len(base_kw))))
        days = draft.horizon.periods("day")
        is_last_today = np.arange(len(days)) == np.count_nonzero(days == 0) - 1
        owed_kw = self._owed_kw(draft) * is_last_today
        # Only a debt from earlier plans can be out of reach.
        under = draft.miss("gets less than its day's energy", Rank.TARGET, owed_kw > 0, False)
        over = draft.miss("gets more than its day's energy", Rank.TARGET, owed_kw < 0, False)
        model.at_most(under + over, np.abs(owed_kw))
        model.equal((change + under - over - owed_kw).summed(days), 0)
        return Part(power, {ELECTRICITY: power})

    def _change(self, draft: Draft, base_kw: Floats) -> Linear:
        """The change from `base_kw`, with the utility that it loses as a cost.

        Marginal utility falls in a straight line from no power to the most. Over a day the changes
        sum to zero, so only the curve's square term is left, and chords stand in for that.
        """
        fall_per_mwh = (self.utility_per_mwh[0] - self.utility_per_mwh[1]) / self.max_factor
        change = Linear.of(np.zeros(len(base_kw)))
        for reach in (-1, self.max_factor - 1):
            width = abs(reach) / _PIECES_EACH_WAY
            for number in range(_PIECES_EACH_WAY):
                piece = draft.variables(0, base_kw * width)
                draft.model.pay(piece * (fall_per_mwh * (number + 0.5) * width * SLOT_HOURS / 1000))
                # Its outer pieces weigh more, so that a change is spread evenly.
                draft.model.break_ties(piece * (number + 1))
                change += piece * float(np.sign(reach))
        return change

    def _owed_kw(self, draft: Draft) -> float:
        """Summed over the day so far. Where nothing was planned, it ran as usual."""
        if not draft.state.past:
            return 0
        whole = draft.horizon.one(0).widened(before=_LONGEST_DAY)
        days = whole.periods("day")
        counts = (days[:-1] == days[-1]) & (draft.past("planned", _LONGEST_DAY) > 0)
        return float((self.base_kw.over(whole)[:-1] - draft.past("power", _LONGEST_DAY)) @ counts)

    def observed(self, power_kw: float) -> dict[str, float]:
        return {"power": power_kw}

    def possible_kw(self, wanted_kw: float, level_kwh: float, at: Horizon, hours: float) -> float:
        return min(max(wanted_kw, 0), self.base_kw.at(at) * self.max_factor)

    def own_kw(self, level_kwh: float, at: Horizon, hours: float) -> float:
        return self.base_kw.at(at)
