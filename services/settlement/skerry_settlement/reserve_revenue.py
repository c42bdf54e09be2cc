"""What reserve earned in a span, and whose it is.

Each amount is rounded where it arises: an activation's by the quarter-hour, and an award's as the
running sum since its start. So the statements of two spans add up to that of both, to the cent.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from skerry_domain.money import cents, exact
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import slots_between
from skerry_runtime.events import ReserveAward


@dataclass
class ReserveRevenue:
    """The plant earns positive amounts. What no site's owner gets is the operator's."""

    capacity: Decimal = Decimal("0.00")
    energy: Decimal = Decimal("0.00")
    tariff_correction: Decimal = Decimal("0.00")
    penalties: Decimal = Decimal("0.00")
    by_site: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    # For the sites that it is given: their amounts by bid.
    traced: dict[str, dict[str, Decimal]] = field(default_factory=dict)
    ordered_kwh: float = 0
    delivered_kwh: float = 0
    unpriced: set[datetime] = field(default_factory=set)

    @property
    def total(self) -> Decimal:
        return self.capacity + self.energy + self.tariff_correction + self.penalties

    def _credit(self, site: str, award: ReserveAward, amount: Decimal) -> None:
        self.by_site[site] += amount
        if (earned := self.traced.get(site)) is not None:
            earned[award.bid_id] = earned.get(award.bid_id, 0) + amount

    def add_capacity(self, award: ReserveAward, start: datetime, end: datetime) -> None:
        whole = exact(award.awarded_mw) * award.capacity_price_per_mw
        slots = slots_between(award.start, award.end)
        first, last = (min(max(slots_between(award.start, at), 0), slots) for at in (start, end))

        def accrued(amount: Decimal) -> Decimal:
            return cents(amount * last / slots) - cents(amount * first / slots)

        self.capacity += accrued(whole)
        for site, amount in _shares(whole * award.owners_share, dict(award.units)).items():
            self._credit(site, award, accrued(amount))

    def add_energy(
        self,
        award: ReserveAward,
        ordered_kwh: float,
        delivered_kwh: float,
        tariff_per_mwh: float,
        given_kwh: Mapping[str, float],
    ) -> None:
        """The owners' own bills count activated energy at their tariff, so they keep its price."""
        ordered, delivered = exact(ordered_kwh) / 1000, exact(delivered_kwh) / 1000
        sold = -Direction(award.direction).sign * delivered
        energy = cents(sold * award.energy_price_per_mwh)
        correction = cents(-sold * exact(tariff_per_mwh))
        is_short = delivered < ordered * (1 - award.tolerance)
        penalty = cents((delivered - ordered) * award.penalty_per_mwh * is_short)
        self.energy += energy
        self.tariff_correction += correction
        self.penalties += penalty
        self.ordered_kwh += ordered_kwh
        self.delivered_kwh += delivered_kwh
        for site, amount in _shares((energy + correction) * award.owners_share, given_kwh).items():
            self._credit(site, award, cents(amount))
        # A shortfall is the pool's, as the backup was, so all who were paid to stand by bear it.
        for site, amount in _shares(
            penalty * award.owners_share, dict(award.units) if penalty else {}
        ).items():
            self._credit(site, award, cents(amount))


def _shares(amount: Decimal, weights: Mapping[str, float]) -> dict[str, Decimal]:
    parts = {site: exact(weight) for site, weight in weights.items() if weight > 0}
    whole = sum(parts.values())
    return {site: amount * part / whole for site, part in parts.items()}
