"""A load that can be raised and lowered in blocks, after section 3.3.4 of Hybrid-VPP4DSO.

An option's series run from its remembered past through the plan, so that a block, a pause, a
count or a debt that began in an earlier plan binds this one by the same rows.
"""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from skerry_domain.arrays import Bools, Floats
from skerry_domain.fields import FieldError, Model, Name, Share
from skerry_domain.modelled.asset import ELECTRICITY, Draft, Modelled, Part
from skerry_domain.modelled.linear import Linear, Rank
from skerry_domain.modelled.times import (
    LONGEST_DAYS,
    NOT_EMPTY,
    SLOTS_PER_DAY,
    Amount,
    Amounts,
    Horizon,
    Hours,
    Period,
    Size,
    When,
    in_slots,
)
from skerry_domain.slots import SLOT_HOURS

Length = Annotated[Hours, Field(gt=0)]


class Change(Model):
    """Limits on a block. Shares are of the load as it would have been."""

    min_kw: Amount | None = None
    max_kw: Size | None = None
    min_share: Share | None = None
    max_share: Annotated[float, Field(gt=0, le=100)] | None = None
    min_hours: Length | None = None
    max_hours: Length | None = None


class Option(Change):
    """Its own limits hold for both directions, unless `increase` or `reduction` has others."""

    increase: Change = Change()
    reduction: Change = Change()
    available: When = When()
    min_pause_hours: Hours = 0
    # The longest wait between a block and the opposite one that makes up for it.
    catch_up_hours: Hours | None = None
    balance_within: Period | None = None
    max_activations: dict[Period, Annotated[int, Field(ge=0, le=10**6)]] = Field({})

    def limits(self, sign: int) -> Change:
        own = (self.increase if sign > 0 else self.reduction).model_dump(exclude_none=True)
        return Change(**{name: getattr(self, name) for name in Change.model_fields} | own)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.catch_up_hours is None and self.balance_within is None:
            raise ValueError("give catch_up_hours, balance_within or both")
        for limits in (self.limits(1), self.limits(-1)):
            for unit in ("kw", "share", "hours"):
                least, most = getattr(limits, f"min_{unit}"), getattr(limits, f"max_{unit}")
                if least and most and least > most:
                    raise FieldError((f"min_{unit}",), f"must be at most max_{unit}")
            if self.catch_up_hours is not None and limits.max_hours is None:
                raise FieldError(("catch_up_hours",), "needs max_hours for both directions")
        return self

    @property
    def memory_slots(self) -> int:
        hours = self.min_pause_hours + (self.catch_up_hours or 0) + 2
        hours += sum(one.max_hours or one.min_hours or 0 for one in map(self.limits, (1, -1)))
        periods = [*self.max_activations, *([self.balance_within] if self.balance_within else [])]
        days = max((LONGEST_DAYS[period] for period in periods), default=0)
        return days * SLOTS_PER_DAY + in_slots(hours)


class _Blocks(NamedTuple):
    starts: Linear
    active: Linear
    size_kw: Linear

    @property
    def ends(self) -> Linear:
        """In the slot after a block's last."""
        return self.active.earlier() - self.active + self.starts


class _OptionModel:
    def __init__(
        self, draft: Draft, name: str, option: Option, base_kw: Floats, room_kw: Floats
    ) -> None:
        self._draft, self._model, self._name, self._option = draft, draft.model, name, option
        self._slots, self._memory = draft.horizon.slots, option.memory_slots
        self._whole = draft.horizon.widened(before=self._memory)
        is_open = option.available.over(draft.horizon)
        self._range_kw: dict[int, tuple[Floats, Floats, Bools]] = {}
        for sign, most_kw in ((1, room_kw), (-1, base_kw)):
            limits = option.limits(sign)
            least_kw = np.maximum(base_kw * (limits.min_share or 0), limits.min_kw or 0)
            most_kw = np.minimum(most_kw, limits.max_kw or np.inf)
            if limits.max_share is not None:
                most_kw = np.minimum(most_kw, base_kw * limits.max_share)
            may_run = is_open & (least_kw <= most_kw + 1e-9)
            self._range_kw[sign] = (
                least_kw * may_run,
                np.maximum(most_kw, least_kw) * may_run,
                may_run,
            )
        self.change_kw = self._apart() if option.catch_up_hours is None else self._in_pairs()
        if option.balance_within is not None:
            self._balance(option.balance_within)

    def _kept(self, name: str, high: Floats | float, is_switch: bool = False) -> Linear:
        draft, name = self._draft, f"{self._name}.{name}"
        if is_switch:
            return draft.switch(name, 0, high).after(draft.past(name, self._memory))
        return draft.remember(name, draft.variables(0, high)).after(draft.past(name, self._memory))

    def _at_most(self, left: Linear, right: Linear | float) -> None:
        self._model.at_most((left - right).last(self._slots), 0)

    def _blocks(self, name: str, sign: int, starts: Linear | None = None) -> _Blocks:
        limits, (least_kw, most_kw, may_run) = self._option.limits(sign), self._range_kw[sign]
        shortest = in_slots(limits.min_hours or SLOT_HOURS)
        if starts is None:
            opened = np.cumsum(np.concatenate([[0], may_run, np.zeros(shortest)]))
            fits = (opened[shortest:] - opened[:-shortest])[: self._slots] == shortest
            starts = self._kept(f"{name}.starts", fits.astype(float), is_switch=True)
        if limits.max_hours and in_slots(limits.max_hours) == shortest:
            active = starts.recent(shortest)
            self._model.at_most(active.last(self._slots) * ~may_run, 0)
        else:
            active = self._kept(f"{name}.active", may_run.astype(float), is_switch=True)
            self._at_most(starts.recent(shortest), active)
            self._at_most(active - active.earlier(), starts)
            if limits.max_hours:
                self._at_most(active, starts.recent(in_slots(limits.max_hours)))
        # A block that is not long enough by the plan's end might never be finished.
        self._model.at_most(starts.recent(shortest - 1).last(1), 0)
        now, key = active.last(self._slots), f"{self._name}.{name}.size_kw"
        if (least_kw == most_kw).all():
            size_kw = now * most_kw
        else:
            size_kw = self._draft.variables(0, most_kw)
            self._model.at_most(size_kw, now * most_kw)
            self._model.at_least(size_kw, now * least_kw)
        self._draft.keep_calm(self._draft.remember(key, size_kw))
        return _Blocks(starts, active, size_kw.after(self._draft.past(key, self._memory)))

    def _apart(self) -> Linear:
        """Each block is an activation, and increases and reductions are counted apart."""
        option, both = self._option, (self._option.limits(1), self._option.limits(-1))
        has_blocks = option.max_activations or option.min_pause_hours
        if not has_blocks and not any(
            one.min_kw or one.min_share or one.min_hours or one.max_hours for one in both
        ):
            key = f"{self._name}.change_kw"
            more, less = (self._draft.variables(0, self._range_kw[sign][1]) for sign in (1, -1))
            self._draft.keep_calm(more + less)
            return self._draft.remember(key, more - less).after(self._draft.past(key, self._memory))
        up, down = self._blocks("increase", 1), self._blocks("reduction", -1)
        resting = (up.ends + down.ends).recent(in_slots(option.min_pause_hours))
        self._at_most(up.active + down.active + resting, 1)
        self._count(up.starts)
        self._count(down.starts)
        return up.size_kw - down.size_kw

    def _in_pairs(self) -> Linear:
        """An activation is a block and the opposite one, which gives back the same energy."""
        option, model = self._option, self._model
        wait = in_slots(option.catch_up_hours or 0)
        busy = starts = change_kw = Linear.of(np.zeros(self._whole.slots))
        for name, sign in (("increase", 1), ("reduction", -1)):
            lead = self._blocks(name, sign)
            follow = self._blocks(f"after_{name}", -sign, None if wait else lead.ends)
            owing = lead.active
            if wait:
                waiting = self._kept(f"{name}.waiting", 1)
                step = waiting - waiting.earlier() - lead.ends + follow.starts
                model.equal(step.last(self._slots), 0)
                self._at_most(waiting, lead.ends.recent(wait))
                owing += waiting
            model.at_most(owing.last(1), 0)
            if not self._is_even():
                self._repay(name, sign, lead.size_kw - follow.size_kw, owing, follow)
            busy += owing + follow.active + follow.ends.recent(in_slots(option.min_pause_hours))
            starts += lead.starts
            change_kw += (lead.size_kw - follow.size_kw) * sign
        self._at_most(busy, 1)
        self._count(starts)
        return change_kw

    def _is_even(self) -> bool:
        """True if all blocks have one length and one power, so that any two cancel."""
        one = self._option.limits(1)
        is_fixed = one.min_hours == one.max_hours and one.min_kw == one.max_kw is not None
        return is_fixed and one == self._option.limits(-1)

    def _repay(self, name: str, sign: int, net_kw: Linear, owing: Linear, follow: _Blocks) -> None:
        longest = in_slots(self._option.limits(sign).max_hours or 0)
        owed = float(self._draft.past(f"{self._name}.{name}.debt", 1)[0])
        most = float(self._range_kw[sign][1].max()) * longest + owed
        debt = self._kept(f"{name}.debt", most)
        self._model.equal((debt - debt.earlier() - net_kw).last(self._slots), 0)
        goes_on = owing.earlier() + follow.active - follow.starts
        self._at_most(debt.earlier(), goes_on * most)
        self._model.at_most(debt.last(1), 0)

    def _count(self, starts: Linear) -> None:
        for period, most in self._option.max_activations.items():
            counts = starts.summed(self._whole.periods(period))
            self._model.at_most(counts, np.maximum(counts.constant, most))

    def _balance(self, period: Period) -> None:
        periods = self._whole.periods(period)
        is_last = np.diff(periods[self._memory :], append=-1) != 0
        cause = f"is not balanced within the {period}"
        over, under = (self._draft.miss(cause, Rank.CATCH_UP, is_last, False) for _ in range(2))
        net_kw = self.change_kw + (under - over).after(np.zeros(self._memory))
        self._model.equal(net_kw.summed(periods), 0)


class ShiftableLoad(Modelled):
    kind: Literal["shiftable_load"]
    id: Name = "shiftable_load"
    base_kw: Amounts
    max_load_kw: Size | None = None
    options: Annotated[tuple[Option, ...], Field(max_length=20), NOT_EMPTY]

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        if self.base_kw.extremes[1] > (self.max_load_kw or np.inf):
            raise FieldError(("base_kw",), "must be at most max_load_kw")
        if not np.isfinite(self.rating_kw):
            raise ValueError("limit the increase by max_load_kw, or by each option's max_kw")
        return self

    @property
    def rating_kw(self) -> float:
        base_kw, increases = self.base_kw.extremes[1], [one.limits(1) for one in self.options]
        most_kw = sum(
            one.max_kw or (base_kw * one.max_share if one.max_share else np.inf)
            for one in increases
        )
        return min(base_kw + most_kw, self.max_load_kw or np.inf)

    @property
    def memory_slots(self) -> int:
        return max(option.memory_slots for option in self.options)

    def formulate(self, draft: Draft) -> Part:
        base_kw = self.base_kw.over(draft.horizon)
        power = Linear.of(base_kw)
        for index, option in enumerate(self.options):
            own = _OptionModel(draft, str(index), option, base_kw, self.rating_kw - base_kw)
            power += own.change_kw.last(len(power))
        if len(self.options) > 1:
            draft.model.at_least(power, 0)
            draft.model.at_most(power, self.rating_kw)
        return Part(power, {ELECTRICITY: power}, shown={"change_kw": power - base_kw})

    def possible_kw(self, wanted_kw: float, level_kwh: float, at: Horizon, hours: float) -> float:
        return min(max(wanted_kw, 0), self.rating_kw)

    def own_kw(self, level_kwh: float, at: Horizon, hours: float) -> float:
        return self.base_kw.at(at)
