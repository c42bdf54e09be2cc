"""Checks that a portfolio's parts fit each other. Each part has checked itself before."""

from typing import TYPE_CHECKING

from skerry_domain.billing.checks import (
    require_fitting_agreements,
    require_fitting_fees,
    require_one_member_at_a_time,
)
from skerry_domain.community.services import require_contracts_fit
from skerry_domain.fields import FieldError, require_unique
from skerry_domain.markets.imbalance import require_known_suppliers
from skerry_domain.plan_size import require_plan_fits
from skerry_domain.sites import require_distinct_addresses

if TYPE_CHECKING:
    from skerry_domain.portfolio import Portfolio


def require_consistent(portfolio: "Portfolio") -> None:
    """The later checks rely on the names that the first three have checked."""
    require_unique("members", [member.id for member in portfolio.members])
    _require_tree_of_sections(portfolio)
    _require_known_names(portfolio)
    _require_fit_for_pools(portfolio)
    _require_fitting_markets(portfolio)
    require_plan_fits(portfolio)
    require_one_member_at_a_time(portfolio)
    require_fitting_agreements(portfolio)
    require_fitting_fees(portfolio)
    require_contracts_fit(portfolio.dso_services, [section.id for section in portfolio.sections])
    _require_fitting_joint_dispatch(portfolio)
    require_distinct_addresses(portfolio.sites, [site.box for site in portfolio.sites])
    _require_nodes(portfolio)


def _require_tree_of_sections(portfolio: "Portfolio") -> None:
    names = [section.id for section in portfolio.sections]
    require_unique("sections", names)
    known = {None, *names}
    for index, section in enumerate(portfolio.sections):
        if section.parent not in known:
            cause = f"{section.parent!r} is not in sections"
            raise FieldError(("sections", index, "parent"), cause)
    for index, name in enumerate(names):
        if len(portfolio.section_path(name)) > len(names):
            raise FieldError(("sections", index, "parent"), "the parents form a circle")


def _require_known_names(portfolio: "Portfolio") -> None:
    require_unique("sites", [site.id for site in portfolio.sites])
    members = {member.id for member in portfolio.members}
    sections = {section.id for section in portfolio.sections}
    for index, site in enumerate(portfolio.sites):
        if site.member not in members:
            raise FieldError(("sites", index, "member"), f"{site.member!r} is not in members")
        if site.section not in sections:
            raise FieldError(("sites", index, "section"), f"{site.section!r} is not in sections")
    sites = {site.id for site in portfolio.sites}
    for index, unit in enumerate(portfolio.reserve.units):
        if unit.site not in sites:
            raise FieldError(("reserve", "units", index, "site"), f"{unit.site!r} is not in sites")
    for index, section in enumerate(portfolio.grid.outside if portfolio.grid else ()):
        if section not in sections:
            raise FieldError(("grid", "outside", index), f"{section!r} is not in sections")


def _require_fit_for_pools(portfolio: "Portfolio") -> None:
    if portfolio.planning.level != "pool":
        return
    for index, site in enumerate(portfolio.sites):
        if site.modelled:
            cause = f"a {site.modelled[0].kind} cannot be pooled; set planning.level to site"
            raise FieldError(("sites", index), cause)
    if portfolio.trading is not None and portfolio.trading.strategy:
        raise FieldError(("trading", "strategy"), "needs planning.level to be site")
    if any(contract.service == "ramp_reduction" for contract in portfolio.dso_services):
        raise FieldError(("dso_services",), "ramp_reduction needs planning.level to be site")


def _require_fitting_markets(portfolio: "Portfolio") -> None:
    sites, planning, reserve = portfolio.sites, portfolio.planning, portfolio.reserve
    suppliers = [site.supplier for site in sites]
    require_known_suppliers(portfolio.imbalance, portfolio.community, suppliers)
    if (trading := portfolio.trading) is not None:
        trading.require_fit(portfolio.zone, portfolio.tariff.currency, planning.gate_closure)
    if portfolio.p2p is not None:
        units = {unit.site for unit in reserve.units} or {site.id for site in sites}
        portfolio.p2p.require_fit(sites, units if reserve.products else set(), planning.level)


def _require_fitting_joint_dispatch(portfolio: "Portfolio") -> None:
    if portfolio.joint_dispatch is None:
        return
    portfolio.joint_dispatch.require_sites([site.id for site in portfolio.sites])
    if portfolio.p2p is not None:
        raise FieldError(("joint_dispatch",), "and p2p would both trade the same energy")
    if portfolio.planning.objective != "cost":
        raise FieldError(("joint_dispatch",), "needs planning.objective to be cost")


def _require_nodes(portfolio: "Portfolio") -> None:
    if portfolio.grid is None:
        return
    outside = set(portfolio.grid.outside)
    for index, (site, node) in enumerate(zip(portfolio.sites, portfolio.site_nodes(), strict=True)):
        if node is None and outside.isdisjoint(portfolio.section_path(site.section)):
            cause = "give it or its section a node, or list the section in grid.outside"
            raise FieldError(("sites", index), cause)
