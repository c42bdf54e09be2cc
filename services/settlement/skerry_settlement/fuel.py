"""The fuel and starts of generators, from their own meters."""

from collections.abc import Iterator, Sequence

import numpy as np

from skerry_domain.money import cents, exact
from skerry_domain.sites import Site
from skerry_domain.slots import SLOT
from skerry_settlement import accounts
from skerry_settlement.flows import Basis
from skerry_settlement.ledger import Transfer
from skerry_settlement.meters import Meters
from skerry_settlement.whole_numbers import as_kwh


def fuel_transfers(meters: Meters, basis: Basis, sites: Sequence[Site]) -> Iterator[Transfer]:
    """An owner buys the fuel, so it is booked to the generator and is on no bill."""
    # A site that has changed hands is listed once for each of its members.
    for site in {site.id: site for site in sites}.values():
        for generator in site.generators:
            meter, span = (site.id, generator.id), (basis.start - SLOT, basis.end)
            metered = meters.read(basis.portfolio.community, [meter], *span, basis.edition)
            kwh = as_kwh(metered.fed[0, 1:].sum())
            # A gap in the readings is no stop.
            is_on = (metered.fed[0] > 0)[metered.is_known[0]]
            starts = int(np.count_nonzero(is_on[1:] & ~is_on[:-1]))
            account, burnt = accounts.generator(*meter), kwh * exact(generator.fuel_cost_per_mwh)
            yield Transfer(account, accounts.FUEL, cents(burnt / 1000), "fuel", kwh)
            for_starts = cents(starts * exact(generator.start_cost))
            yield Transfer(account, accounts.FUEL, for_starts, "starts")
