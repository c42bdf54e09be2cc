"""The grid operator's traffic lights."""

from enum import StrEnum


class Colour(StrEnum):
    """UP is less draw, and DOWN is more."""

    RED_UP = "red_up"
    RED_DOWN = "red_down"


def draw_bounds_kw(
    colour: Colour, baseline_kw: float, amount_kw: float
) -> tuple[float | None, float | None]:
    """The least and the most that a section may draw under a light."""
    if colour is Colour.RED_UP:
        return None, baseline_kw - amount_kw
    return baseline_kw + amount_kw, None


def change_delivered(colour: Colour, baseline: float, measured: float) -> float:
    """How far the measurement lies from the baseline in the ordered direction."""
    return baseline - measured if colour is Colour.RED_UP else measured - baseline
