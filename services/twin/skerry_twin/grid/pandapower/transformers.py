"""pandapower's transformers as π circuits behind an ideal ratio."""

import cmath
from math import asin, radians, sqrt
from typing import NamedTuple

from skerry_twin.grid.pandapower.tables import Row


class Windings(NamedTuple):
    """Two windings, with their taps at neutral."""

    rated_kva: float
    high_kv: float
    low_kv: float
    impedance_pu: complex
    magnetising_kva: complex
    shift: float


class Circuit(NamedTuple):
    """As seen from the low side."""

    series_ohm: complex
    shunt_siemens: complex
    ratio: complex


def circuit(windings: Windings, high_tap: complex, low_tap: complex) -> Circuit:
    """pandapower puts the magnetising branch in the middle of a T."""
    low_kv = windings.low_kv * abs(low_tap)
    series = windings.impedance_pu * low_kv**2 * 1000 / windings.rated_kva
    shunt = windings.magnetising_kva / 1000 / low_kv**2
    t_to_pi = 1 + series * shunt / 4
    ratio = windings.high_kv * high_tap / (windings.low_kv * low_tap)
    return Circuit(series * t_to_pi, shunt / t_to_pi, ratio * cmath.exp(1j * windings.shift))


def tap_factor(row: Row, side: str) -> complex:
    """What the taps multiply one side's voltage by."""
    if row.flag("tap_dependency_table") or row.flag("tap_dependent_impedance"):
        raise row.refuse("values that depend on the tap by a table are not supported")
    factor: complex = 1
    for tap in ("tap", "tap2"):
        if row.text(f"{tap}_side") != side or not row.has(f"{tap}_pos"):
            continue
        steps = row.number(f"{tap}_pos") - row.number(f"{tap}_neutral", 0)
        size = steps * row.number(f"{tap}_step_percent", 0) / 100
        angle = radians(row.number(f"{tap}_step_degree", 0))
        kind = row.text(f"{tap}_changer_type")
        if row.has(f"{tap}_phase_shifter") and not kind:
            # Files from before pandapower 3.
            kind = "Ideal" if row.flag(f"{tap}_phase_shifter") else "Ratio"
        if abs(size) >= 1:
            raise row.refuse(f"{tap}_pos changes the voltage by 100% or more")
        if kind == "Ideal":
            factor *= cmath.exp(1j * (steps * angle or 2 * asin(size / 2)))
        elif kind in ("Ratio", "Symmetrical"):
            factor *= 1 + size * cmath.exp(1j * angle)
        elif steps and (size or angle):
            cause = f"set {tap}_changer_type to Ratio, Symmetrical or Ideal"
            raise row.refuse(f"{tap}_pos is off neutral; {cause}")
    return factor


def _impedance_pu(row: Row, suffix: str) -> complex:
    total, real = row.number(f"vk{suffix}"), row.number(f"vkr{suffix}")
    if not total or abs(real) > abs(total):
        raise row.refuse(f"vk{suffix} must not be 0 or less than vkr{suffix}")
    return complex(real, total * sqrt(1 - (real / total) ** 2)) / 100


def _magnetising_kva(row: Row, rated_kva: float) -> complex:
    iron_kw, total_kva = row.number("pfe_kw", 0), row.number("i0_percent", 0) / 100 * rated_kva
    return complex(iron_kw, -sqrt(max(total_kva**2 - iron_kw**2, 0)))


def two_windings(row: Row) -> Windings:
    for part in ("resistance", "reactance"):
        if row.number(f"leakage_{part}_ratio_hv", 0.5) != 0.5:
            raise row.refuse(f"a leakage_{part}_ratio_hv other than 0.5 is not supported")
    rated_kva, parallel = row.positive("sn_mva") * 1000, row.positive("parallel", 1)
    return Windings(
        rated_kva * parallel,
        row.positive("vn_hv_kv"),
        row.positive("vn_lv_kv"),
        _impedance_pu(row, "_percent"),
        _magnetising_kva(row, rated_kva) * parallel,
        radians(row.number("shift_degree", 0)),
    )


def star_of_windings(row: Row) -> dict[str, Windings]:
    """Three transformers around a star point that has the high side's rated voltage."""
    sides = "hv", "mv", "lv"
    rated_kva = {side: row.positive(f"sn_{side}_mva") * 1000 for side in sides}
    # Each short-circuit voltage is between a side and the next, on the smaller one's rating.
    between = {
        side: _impedance_pu(row, f"_{side}_percent") / min(rated_kva[side], rated_kva[other])
        for side, other in zip(sides, (*sides[1:], sides[0]), strict=True)
    }
    opposite = {"hv": "mv", "mv": "lv", "lv": "hv"}
    if (loss_side := row.text("loss_side") or "hv") not in sides:
        raise row.refuse(f"the loss_side {loss_side!r} is not supported")
    return {
        side: Windings(
            rated_kva[side],
            row.positive("vn_hv_kv"),
            row.positive(f"vn_{side}_kv"),
            (sum(between.values()) / 2 - between[opposite[side]]) * rated_kva[side],
            _magnetising_kva(row, rated_kva[side]) if side == loss_side else 0,
            radians(row.number(f"shift_{side}_degree", 0)),
        )
        for side in sides
    }
