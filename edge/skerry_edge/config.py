"""A box's file. docs/edge.md has the format."""

from typing import Self

from pydantic import model_validator

from skerry_domain.fields import FieldError, Model, Name, require_unique
from skerry_domain.portfolio import Premises, ZoneName


class BoxConfig(Model):
    community: Name
    box: Name
    timezone: ZoneName
    sites: tuple[Premises, ...]

    @model_validator(mode="after")
    def _sites_are_reachable(self) -> Self:
        if not self.sites:
            raise FieldError(("sites",), "a box serves at least one site")
        require_unique("sites", [site.id for site in self.sites])
        for index, site in enumerate(self.sites):
            if site.meter is None:
                raise FieldError(("sites", index), "the meter's Modbus address is missing")
        return self
