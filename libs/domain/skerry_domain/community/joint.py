"""Who supplies whom inside a jointly dispatched community, and at which price."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple, Self, get_args

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_domain.fields import FieldError, Model, Name
from skerry_domain.modelled.times import Amount

FlowKind = Literal["neighbour", "stored", "discharged", "ppa"]


class InternalPrices(Model):
    # Without it the price slides from the tariff's buying price to its selling price, as
    # members' surplus grows beside their demand.
    neighbour_per_mwh: Amount | None = None
    stored_per_mwh: Amount = 0
    discharged_per_mwh: Amount = 0
    ppa_per_mwh: Amount = 0


class JointDispatch(Model):
    prices: InternalPrices
    # What they feed in is offered to the community under the PPA.
    ppa_sites: tuple[Name, ...] = ()
    # Earlier days are billed at each site's own meter, also when their readings are corrected.
    since: date | None = None

    def require_sites(self, sites: Collection[str]) -> None:
        for index, site in enumerate(self.ppa_sites):
            if site not in sites:
                raise FieldError(
                    ("joint_dispatch", "ppa_sites", index), f"{site!r} is not in sites"
                )

    def only(self, sites: Collection[str]) -> Self:
        kept = tuple(site for site in self.ppa_sites if site in sites)
        return self.model_copy(update={"ppa_sites": kept})


class Roles(NamedTuple):
    """By site."""

    is_battery: Bools
    is_ppa: Bools


class Flow(NamedTuple):
    kind: FlowKind
    bought_kwh: Floats  # [sites, slots]
    sold_kwh: Floats
    price_per_mwh: Floats  # [slots]


@dataclass(frozen=True, eq=False)
class Exchange:
    flows: Sequence[Flow]
    # What is left for the retailer: [sites, slots].
    drawn_kwh: Floats
    fed_kwh: Floats

    @classmethod
    def of(
        cls,
        metered_kwh: tuple[Floats, Floats],
        roles: Roles,
        prices: InternalPrices,
        tariff_per_mwh: Floats,
        kinds: Collection[FlowKind] = get_args(FlowKind),
    ) -> Self:
        """From what each site drew and fed in, and the tariff's buying and selling prices.

        Each kind of flow takes what the earlier ones have left, in proportion from every site.
        """
        drawn, fed = (one.copy() for one in metered_kwh)
        battery, ppa = roles.is_battery, roles.is_ppa & ~roles.is_battery
        homes, (buy, sell) = ~battery & ~ppa, tariff_per_mwh
        neighbour: Floats | float | None = prices.neighbour_per_mwh
        if neighbour is None:
            supply, demand = fed[homes].sum(axis=0), drawn[~battery].sum(axis=0)
            neighbour = buy - (buy - sell) * _share(supply, supply + demand)
        order: list[tuple[FlowKind, Bools, Bools, Floats | float]] = [
            ("neighbour", homes, ~battery, neighbour),
            ("stored", homes, battery, prices.stored_per_mwh),
            ("discharged", battery, ~battery, prices.discharged_per_mwh),
            ("ppa", ppa, ~battery, prices.ppa_per_mwh),
            ("ppa", ppa, battery, prices.ppa_per_mwh),
        ]
        flows = []
        for kind, sellers, buyers, price in (step for step in order if step[0] in kinds):
            offered, wanted = fed * sellers[:, None], drawn * buyers[:, None]
            total = np.minimum(offered.sum(axis=0), wanted.sum(axis=0))
            bought, sold = (one * _share(total, one.sum(axis=0)) for one in (wanted, offered))
            drawn, fed = drawn - bought, fed - sold
            flows.append(Flow(kind, bought, sold, np.full(len(total), price, dtype=float)))
        return cls(flows, drawn, fed)

    def payments(self, tariff_per_mwh: Floats) -> Floats:
        """What each site pays in all, to its neighbours and the retailer."""
        buy, sell = tariff_per_mwh
        inside = sum((one.bought_kwh - one.sold_kwh) @ one.price_per_mwh for one in self.flows)
        return np.asarray((inside + self.drawn_kwh @ buy - self.fed_kwh @ sell) / 1000)


def _share(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.zeros(len(whole)), where=whole > 0))
