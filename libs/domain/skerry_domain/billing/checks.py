"""Checks a portfolio's memberships, sharing agreements and fees against its sites."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from skerry_domain.billing.sharing_terms import Agreement
from skerry_domain.billing.spain import SpanishRules, SupplyPoint
from skerry_domain.fields import FieldError, require_unique

if TYPE_CHECKING:
    from skerry_domain.portfolio import Portfolio
    from skerry_domain.sites import Site


def require_one_member_at_a_time(portfolio: "Portfolio") -> None:
    members = {member.id: member for member in portfolio.members}
    for index, site in enumerate(portfolio.sites):
        place, holders = ("sites", index, "former_members"), [members[site.member]]
        for name in site.former_members:
            if name not in members:
                raise FieldError(place, f"{name!r} is not in members")
            for other in filter(members[name].overlaps, holders):
                cause = f"{name!r} and {other.id!r} are members on the same days"
                raise FieldError(place, f"{cause}; give them last_day and first_day")
            holders.append(members[name])


def require_fitting_fees(portfolio: "Portfolio") -> None:
    sites = {site.id: site for site in portfolio.sites}
    for index, fee in enumerate(portfolio.billing.fees):
        place = "billing", "fees", index
        for name in sites if fee.sites is None else fee.sites:
            if name not in sites:
                raise FieldError((*place, "sites"), f"{name!r} is not in sites")
            if fee.per_kw_day and sites[name].max_import_kw is None:
                cause = f"needs the max_import_kw of the site {name!r}"
                raise FieldError((*place, "per_kw_day"), cause)


def require_fitting_agreements(portfolio: "Portfolio") -> None:
    sites = {site.id: site for site in portfolio.sites}
    require_unique("sharing", [agreement.id for agreement in portfolio.sharing])
    for index, agreement in enumerate(portfolio.sharing):
        try:
            if agreement.plant not in sites:
                raise FieldError(("plant",), f"{agreement.plant!r} is not in sites")
            if sites[agreement.plant].former_members:
                raise FieldError(("plant",), "has former_members; give the new owner a new site")
            for name in agreement.takers(list(sites)):
                if name not in sites:
                    key = "coefficients" if agreement.coefficients else "participants"
                    raise FieldError((key, name), f"{name!r} is not in sites")
            if agreement.spain:
                spanish_grounds(agreement, agreement.spain, sites)
                _require_one_scheme(portfolio, agreement, agreement.spain)
            if agreement.spain and agreement.is_capped:
                _require_compensable(portfolio, agreement, agreement.spain, sites)
        except FieldError as error:
            raise FieldError(("sharing", index, *error.path), str(error)) from None


def spanish_grounds(
    agreement: Agreement, rules: SpanishRules, sites: Mapping[str, "Site"]
) -> dict[str, str]:
    """Why each participant may take part."""
    plant, grounds = sites[agreement.plant].supply_point or SupplyPoint(), {}
    holders: dict[str, str] = {}
    for name in agreement.coefficients or ():
        point, place = sites[name].supply_point, ("coefficients", name)
        if point is None or point.cups is None:
            raise FieldError(place, f"the site {name!r} needs supply_point.cups")
        if (holder := holders.setdefault(point.cups[:20], name)) != name:
            raise FieldError(place, f"the sites {holder!r} and {name!r} have the same CUPS")
        try:
            is_plant = name == agreement.plant
            grounds[name] = "the plant's own site" if is_plant else rules.ground(plant, point)
        except ValueError as error:
            raise FieldError(place, f"the site {name!r} is not eligible: {error}") from None
    return grounds


def _require_one_scheme(portfolio: "Portfolio", agreement: Agreement, rules: SpanishRules) -> None:
    names = [site.id for site in portfolio.sites]
    own = {agreement.plant, *agreement.takers(names)}
    for other in portfolio.sharing:
        if other is agreement or not other.overlaps(agreement):
            continue
        is_same_scheme = other.spain == rules and other.plant != agreement.plant
        if not is_same_scheme and (both := own & {other.plant, *other.takers(names)}):
            cause = f"the site {min(both)!r} is also in {other.id!r} on the same days"
            raise FieldError(("spain",), f"{cause}; end one with last_day")


def _require_compensable(
    portfolio: "Portfolio", agreement: Agreement, rules: SpanishRules, sites: Mapping[str, "Site"]
) -> None:
    plant = sites[agreement.plant]
    scheme = {
        other.plant
        for other in portfolio.sharing
        if other.spain == rules and other.overlaps(agreement)
    }
    peak_kw = sum(one.peak_kw for name in scheme if name in sites for one in sites[name].pv)
    units = {unit.site for unit in portfolio.reserve.units}
    if not plant.pv or plant.generators:
        cause = "is for a plant with PV or wind, and no generator"
    elif peak_kw > rules.max_plant_kw:
        cause = f"is for up to {rules.max_plant_kw:g} kW, and this scheme has {peak_kw:g} kW"
    elif portfolio.reserve.products and (not units or plant.id in units):
        cause = f"lets a plant sell by no other means, and {plant.id!r} is a reserve unit"
    elif portfolio.p2p and (portfolio.p2p.sites is None or plant.id in portfolio.p2p.sites):
        cause = f"lets a plant sell by no other means; leave {plant.id!r} out of p2p.sites"
    elif portfolio.joint_dispatch:
        cause = "lets a plant sell by no other means, and so does not go with joint_dispatch"
    else:
        return
    raise FieldError(("spain", "compensation"), f"simplified compensation {cause}")
