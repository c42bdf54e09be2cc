"""Finds the modelled kinds, so that a new one needs nothing but its module."""

import pkgutil
from functools import reduce
from importlib import import_module
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, get_args

from pydantic import Field

from skerry_domain.assets import Battery, Generator, Pv, WaterHeater, Wind
from skerry_domain.modelled import kinds
from skerry_domain.modelled.asset import Modelled

KINDS: dict[str, type[Modelled]] = {
    name: found
    for module in pkgutil.iter_modules(kinds.__path__)
    for found in vars(import_module(f"{kinds.__name__}.{module.name}")).values()
    if isinstance(found, type) and issubclass(found, Modelled)
    for name in get_args(found.model_fields["kind"].annotation)
}


def modelled_or(*others: type) -> Any:
    return Annotated[reduce(or_, [*others, *KINDS.values()]), Field(discriminator="kind")]


if TYPE_CHECKING:
    Asset = Pv | Wind | Battery | WaterHeater | Generator | Modelled
else:
    Asset = modelled_or(Pv, Wind, Battery, WaterHeater, Generator)
