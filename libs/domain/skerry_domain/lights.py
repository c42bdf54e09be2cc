"""The grid operator's traffic lights."""

from enum import StrEnum


class Colour(StrEnum):
    """UP is less draw, and DOWN is more."""

    GREEN = "green"
    YELLOW_UP = "yellow_up"
    YELLOW_DOWN = "yellow_down"
    RED_UP = "red_up"
    RED_DOWN = "red_down"
    BLOCKED = "blocked"

    @property
    def is_red(self) -> bool:
        return self in (Colour.RED_UP, Colour.RED_DOWN)


def draw_bounds_kw(
    colour: Colour, baseline_kw: float, amount_kw: float
) -> tuple[float | None, float | None]:
    """The least and the most that may be drawn under a light. Only red has an amount."""
    has_floor = colour in (Colour.YELLOW_DOWN, Colour.RED_DOWN, Colour.BLOCKED)
    has_ceiling = colour in (Colour.YELLOW_UP, Colour.RED_UP, Colour.BLOCKED)
    return (
        baseline_kw + amount_kw if has_floor else None,
        baseline_kw - amount_kw if has_ceiling else None,
    )


def change_delivered(colour: Colour, baseline: float, measured: float) -> float:
    """How far the measurement lies from the baseline in a red light's direction."""
    return baseline - measured if colour is Colour.RED_UP else measured - baseline
