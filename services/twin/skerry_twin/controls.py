"""What a simulated device makes of the control registers in models 123, 124 and 704."""

from collections.abc import Callable
from typing import NamedTuple

from skerry_runtime.plant.sunspec import WATTS

Read = Callable[[str], float | None]


class Function(NamedTuple):
    model: int
    # Points whose names begin so take writes.
    writable: tuple[str, ...]
    switch: str
    timer: str
    first_values: dict[str, float]
    # The watts to generate while the switch is on, from the registers and the rating. ValueError
    # refuses the registers.
    watts: Callable[[Read, float], float]


def _limit(read: Read, rating_w: float) -> float:
    if (percent := read("WMaxLimPct") or 0) > 100:
        raise ValueError("over 100%")
    return percent / 100 * rating_w


def _power(read: Read, rating_w: float) -> float:
    if read("WSetMod") == WATTS:
        return read("WSet") or 0
    return (read("WSetPct") or 0) / 100 * rating_w


def _rates(read: Read, rating_w: float) -> float:
    """It rests if its window of charging power allows that."""
    mode = int(read("StorCtl_Mod") or 0)
    most = (read("InWRte") or 0) if mode & 1 else 100
    least = -(read("OutWRte") or 0) if mode & 2 else -100
    if not -100 <= least <= most <= 100:
        raise ValueError("the window's ends cross")
    percent = min(max(0, least), most)
    if percent > 0 and not read("ChaGriSet"):
        return 0
    return -percent / 100 * (read("WChaMax") or 0)


def _zeros(prefix: str, *suffixes: str) -> dict[str, float]:
    return {prefix + suffix: 0 for suffix in suffixes}


LIMIT_704 = Function(
    704,
    ("WMaxLimPct",),
    "WMaxLimPctEna",
    "WMaxLimPctRvrtTms",
    {"WMaxLimPct_SF": -2} | _zeros("WMaxLimPct", "", "Ena", "EnaRvrt", "RvrtTms"),
    _limit,
)
POWER_704 = Function(
    704,
    ("WSet",),
    "WSetEna",
    "WSetRvrtTms",
    _zeros("WSet", "_SF", "", "Mod", "Ena", "EnaRvrt", "RvrtTms"),
    _power,
)
LIMIT_123 = Function(
    123,
    ("WMaxLim",),
    "WMaxLim_Ena",
    "WMaxLimPct_RvrtTms",
    {"WMaxLimPct_SF": -2, "WMaxLimPct": 100}
    | _zeros("WMaxLim", "_Ena", "Pct_WinTms", "Pct_RvrtTms"),
    _limit,
)
RATES_124 = Function(
    124,
    ("StorCtl_Mod", "InWRte", "OutWRte", "InOutWRte", "ChaGriSet"),
    "StorCtl_Mod",
    "InOutWRte_RvrtTms",
    {"InOutWRte_SF": -2, "ChaState_SF": -2, "InWRte": 100, "OutWRte": 100}
    | _zeros("", "StorCtl_Mod", "ChaGriSet", "InOutWRte_WinTms", "InOutWRte_RvrtTms"),
    _rates,
)
