"""Building blocks of the files that users write."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from skerry_domain.errors import BadInputError

MAX_NAME_LENGTH = 128


class Model(BaseModel):
    # Built on first use: a box has no memory for the many that it never reads.
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def replaced(self, **changes: object) -> Self:
        """A validated copy. `model_copy` would skip the checks."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self).model_validate(given | changes)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Without the cached properties, which pydantic would carry over to the changed copy."""
        copied = super().model_copy(update=update, deep=deep)
        for name in vars(copied).keys() - type(self).model_fields.keys():
            del vars(copied)[name]
        return copied


class FieldError(ValueError):
    """A fault found by comparing fields, with the path from the model to the wrong one."""

    def __init__(self, path: tuple[str | int, ...], cause: str) -> None:
        super().__init__(cause)
        self.path = path


class Dated(Model):
    """Holds on the local days from the first to the last. One that is left out sets no bound."""

    first_day: date | None = None
    last_day: date | None = None

    @model_validator(mode="after")
    def _days_in_order(self) -> Self:
        if self.days[1] < self.days[0]:
            raise FieldError(("last_day",), "is before first_day")
        return self

    @property
    def days(self) -> tuple[date, date]:
        return self.first_day or date.min, self.last_day or date.max

    def holds_on(self, day: date) -> bool:
        return self.days[0] <= day <= self.days[1]

    def overlaps(self, other: "Dated") -> bool:
        return self.days[0] <= other.days[1] and other.days[0] <= self.days[1]


def path_and_cause(fault: Mapping[str, Any]) -> tuple[tuple[str | int, ...], str]:
    """Of one of pydantic's faults. A validator's own words and path come before pydantic's."""
    cause = fault.get("ctx", {}).get("error", fault["msg"])
    return (*fault["loc"], *(cause.path if isinstance(cause, FieldError) else ())), str(cause)


def check_name(name: str) -> str:
    if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable()):
        raise ValueError(f"must be 1 to {MAX_NAME_LENGTH} printable characters")
    return name


def require_name(field: str, text: str) -> str:
    """For a request's field, where no model reports the fault."""
    try:
        return check_name(text)
    except ValueError as error:
        raise BadInputError(f"{field} {error}") from None


def require_unique(field: str, ids: list[str], key: str = "id") -> None:
    seen: set[str] = set()
    for index, name in enumerate(ids):
        if name in seen:
            raise FieldError((field, index, key), f"{name!r} is used twice")
        seen.add(name)


def _whole_if_digits(given: object) -> object:
    return int(given) if isinstance(given, str) and given.strip().isdecimal() else given


# For a choice among numbers, which takes no text by itself.
FROM_DIGITS = BeforeValidator(_whole_if_digits)
Name = Annotated[str, AfterValidator(check_name)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
