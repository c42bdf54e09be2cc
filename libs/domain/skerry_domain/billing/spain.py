"""Spain's collective self-consumption, under Royal Decree 244/2019. See docs/sharing.md."""

import re
from math import asin, cos, radians, sin, sqrt
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from skerry_domain.fields import FieldError, Model, Name, Positive

_CONTROL_LETTERS = "TRWAGMYFPDXBNJZSQVHLCKE"
_EARTH_RADIUS_M = 6_371_000
_PARCEL_CHARACTERS = 14


def _checked_cups(code: str) -> str:
    if not re.fullmatch(r"ES[0-9]{16}[A-Z]{2}([0-9][A-Z])?", code):
        raise ValueError("must be ES, 16 digits, 2 letters, and optionally a digit and a letter")
    first, second = divmod(int(code[2:18]) % 529, 23)
    if code[18:20] != _CONTROL_LETTERS[first] + _CONTROL_LETTERS[second]:
        raise ValueError(f"the control letters of {code} do not fit its digits")
    return code


def _checked_cau(code: str) -> str:
    if not re.fullmatch(r".{22}A[0-9]{3}", code):
        raise ValueError("must be a CUPS of 22 characters, the letter A and 3 digits")
    _checked_cups(code[:22])
    return code


class SupplyPoint(Model):
    """What shows that a site is near enough to a plant."""

    cups: Annotated[str, AfterValidator(_checked_cups)] | None = None
    substation: Name | None = None
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    cadastral_reference: Annotated[str, Field(pattern=r"^[0-9A-ZÑ]{14,20}$")] | None = None

    @model_validator(mode="after")
    def _place_is_whole(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise FieldError((), "give both latitude and longitude, or neither")
        return self

    def distance_m(self, other: Self) -> float | None:
        places = self.latitude, self.longitude, other.latitude, other.longitude
        if None in places:
            return None
        north, east, other_north, other_east = (radians(degrees or 0) for degrees in places)
        across = cos(north) * cos(other_north) * sin((east - other_east) / 2) ** 2
        return (
            2 * _EARTH_RADIUS_M * asin(min(sqrt(sin((north - other_north) / 2) ** 2 + across), 1))
        )

    @property
    def parcel(self) -> str | None:
        return self.cadastral_reference and self.cadastral_reference[:_PARCEL_CHARACTERS]


class SpanishRules(Model):
    cau: Annotated[str, AfterValidator(_checked_cau)]
    # With `market` the plant sells the surplus, and its credit has no cap.
    compensation: Literal["simplified", "market"] = "simplified"
    max_distance_m: Positive = 500
    max_plant_kw: Positive = 100

    def ground(self, plant: SupplyPoint, site: SupplyPoint) -> str:
        """Why a site may take part. Any one ground is enough; without one, raises ValueError."""
        distance = plant.distance_m(site)
        if plant.substation and plant.substation == site.substation:
            return f"on the low-voltage grid of the substation {plant.substation}"
        if distance is not None and distance < self.max_distance_m:
            return f"{distance:,.0f} m from the plant"
        if plant.parcel and plant.parcel == site.parcel:
            return f"on the cadastral parcel {plant.parcel}"
        near = "is not known" if distance is None else f"is {distance:,.0f} m"
        raise ValueError(
            f"its supply_point and the plant's name no common substation or cadastral parcel, and "
            f"their distance, which must be under {self.max_distance_m:,.0f} m, {near}"
        )
