"""A site's heat, cold, gas and hydrogen, and how its modelled assets run together on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from pydantic import model_validator

from skerry_domain.fields import FieldError, Model
from skerry_domain.modelled.asset import ELECTRICITY, Modelled, Network
from skerry_domain.modelled.times import Amount, Amounts, Horizon, Profile, steady

# Each is settled before those that its machines draw on.
NETWORKS: tuple[Network, ...] = ("cold", "heat", "hydrogen", "gas")
_BALANCED_KW = 1e-9


class NetworkTerms(Model):
    demand_kw: Amounts = steady(0)
    # Without a price nothing can be bought.
    price_per_mwh: Profile | None = None
    max_supply_kw: Amount | None = None
    may_dump: bool = False

    @model_validator(mode="after")
    def _supply_has_a_price(self) -> Self:
        if self.max_supply_kw is not None and self.price_per_mwh is None:
            raise FieldError(("max_supply_kw",), "needs price_per_mwh")
        return self

    @property
    def supply_kw(self) -> float:
        if self.price_per_mwh is None:
            return 0
        return float("inf") if self.max_supply_kw is None else self.max_supply_kw


Networks = Mapping[Network, NetworkTerms]
NO_TERMS = NetworkTerms()


def require_sources(assets: Sequence[object], networks: Networks) -> None:
    sources = {one.serves for one in assets if isinstance(one, Modelled)}
    sources |= {name for name, terms in networks.items() if terms.price_per_mwh is not None}
    for index, asset in enumerate(assets):
        if isinstance(asset, Modelled) and asset.needs and asset.needs not in sources:
            cause = f"takes {asset.needs}, which nothing at the site gives"
            raise FieldError(
                ("assets", index), f"{cause}; add networks.{asset.needs}.price_per_mwh"
            )
    for name in networks:
        if name not in sources and networks[name].demand_kw.extremes[1]:
            raise FieldError(("networks", name), f"nothing at the site gives {name}")


@dataclass(frozen=True)
class Running:
    """A site's modelled assets over a span in which nothing changes."""

    power_kw: dict[str, float]
    electric_kw: dict[str, float]
    # Demand that is not met, or if negative a surplus that may not be dumped.
    unmet_kw: dict[Network, float]
    cost_per_hour: float


def run_together(
    assets: Sequence[Modelled],
    networks: Networks,
    commands_kw: Mapping[str, float | None],
    levels_kwh: Mapping[str, float],
    at: Horizon,
    hours: float,
) -> Running:
    """Each follows its command or its own controller. Then the networks' controllers trim them."""
    power_kw = {}
    for asset in assets:
        level_kwh, wanted_kw = levels_kwh.get(asset.id, 0), commands_kw.get(asset.id)
        wanted_kw = asset.own_kw(level_kwh, at, hours) if wanted_kw is None else wanted_kw
        power_kw[asset.id] = asset.possible_kw(wanted_kw, level_kwh, at, hours)

    def trim(name: Network, chosen: list[Modelled], lack_kw: float) -> float:
        for asset in chosen:
            if abs(lack_kw) > _BALANCED_KW:
                was_kw = asset.flows_kw(power_kw[asset.id])[name]
                level_kwh = levels_kwh.get(asset.id, 0)
                power_kw[asset.id] = asset.power_for(name, was_kw - lack_kw, level_kwh, at, hours)
                lack_kw += asset.flows_kw(power_kw[asset.id])[name] - was_kw
        return lack_kw

    unmet_kw, cost = {}, 0.0
    for name in NETWORKS:
        terms, joined = networks.get(name, NO_TERMS), [a for a in assets if name in a.flows_kw(0)]
        if not joined and name not in networks:
            continue
        serving = [one for one in joined if one.serves == name]
        free = [one for one in serving if commands_kw.get(one.id) is None]
        # A command on electricity stands, since the grid counts on it.
        local = [one for one in serving if one.carrier != ELECTRICITY]
        lack_kw = terms.demand_kw.at(at) + sum(a.flows_kw(power_kw[a.id])[name] for a in joined)
        lack_kw = trim(name, free, lack_kw)
        bought_kw = min(max(lack_kw, 0), terms.supply_kw)
        cost += bought_kw * terms.price_per_mwh.at(at) / 1000 if terms.price_per_mwh else 0
        lack_kw = trim(name, [one for one in local if one.full_kwh is None], lack_kw - bought_kw)
        lack_kw = trim(name, local, max(lack_kw, 0) if terms.may_dump else lack_kw)
        if name in ("hydrogen", "gas"):
            # Nothing runs without its fuel, or into a full tank.
            stopped = serving if lack_kw < 0 else [one for one in joined if one.needs == name]
            lack_kw = trim(name, stopped, lack_kw)
        unmet_kw[name] = lack_kw
    return Running(
        power_kw,
        {one.id: power_kw[one.id] if one.carrier == ELECTRICITY else 0.0 for one in assets},
        unmet_kw,
        cost + sum(one.cost_per_hour(power_kw[one.id]) for one in assets),
    )
