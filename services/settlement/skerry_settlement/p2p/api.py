"""P2pService."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from skerry_domain.errors import NotFoundError
from skerry_domain.fleet import Fleet
from skerry_domain.p2p.delivery import ZERO
from skerry_domain.p2p.terms import P2p
from skerry_domain.slots import DAY, HOUR
from skerry_runtime.calls.wire import span_fields, timestamp
from skerry_runtime.service import Context
from skerry_runtime.stubs.settlement.v1 import p2p_pb2 as pb
from skerry_settlement.p2p.records import DEALS, Deal
from skerry_settlement.p2p.reputations import Reputations, Tally
from skerry_settlement.p2p.settling import P2pSpan

_PAGE = 5000
# A larger community is read by the hour, so that a page never loads far more than it holds.
_MOST_SITES_BY_DAY = 100


class P2pApi:
    def __init__(self, context: Context, reputations: Reputations) -> None:
        self._context, self._store, self._reputations = context, context.store, reputations

    def _fleet(self, community: str, member: str) -> Fleet:
        fleet = self._context.fleet(community)
        if member and all(one.id != member for one in fleet.portfolio.members):
            raise NotFoundError(f"{community!r} has no member {member!r}")
        return fleet

    def list_contracts(self, request: pb.ListP2pContractsRequest) -> pb.ListP2pContractsResponse:
        fleet = self._fleet(request.community, request.member)
        response = pb.ListP2pContractsResponse(currency=fleet.portfolio.tariff.currency)
        last_start = None
        for deal in self._deals(fleet, request.member, *span_fields(request, 400 * DAY)):
            if len(response.contracts) >= _PAGE and deal.start != last_start:
                response.next_start.CopyFrom(timestamp(deal.start))
                break
            response.contracts.append(_message(deal))
            last_start = deal.start
        return response

    def _deals(self, fleet: Fleet, member: str, start: datetime, end: datetime) -> Iterator[Deal]:
        if (span := self._store.get(P2pSpan, fleet.community)) is None:
            return
        start, end = max(start, span.start), min(end, span.end)
        step = DAY if member or len(fleet.site_ids) <= _MOST_SITES_BY_DAY else HOUR
        filters = [{"seller_member": member}, {"buyer_member": member}] if member else [{}]
        while start < end:
            found = {
                deal
                for equal in filters
                for deal in self._store.select(
                    DEALS, fleet.community, start, min(start + step, end), **equal
                )
            }
            yield from sorted(found, key=lambda deal: (deal.start, len(deal.id), deal.id))
            start += step

    def list_reputations(
        self, request: pb.ListP2pReputationsRequest
    ) -> pb.ListP2pReputationsResponse:
        fleet, now = self._fleet(request.community, request.member), self._context.clock.now()
        tallies = {site: Tally(now, site, ZERO, ZERO) for site in fleet.portfolio.p2p_sites(now)}
        tallies |= {tally.site: tally for tally in self._reputations.recent(fleet)}
        good_standing = (fleet.portfolio.p2p or P2p()).good_standing
        return pb.ListP2pReputationsResponse(
            reputations=[
                pb.P2pReputation(
                    site=site.id,
                    reputation=tally.reputation,
                    is_in_good_standing=tally.reputation >= good_standing,
                    contracted_kwh=float(tally.contracted_kwh),
                    short_kwh=float(tally.short_kwh),
                )
                for site in fleet.portfolio.sites
                if request.member in ("", site.member) and (tally := tallies.get(site.id))
            ]
        )


def _text(number: Decimal) -> str:
    return f"{number:.6f}"


def _message(deal: Deal) -> pb.P2pContract:
    return pb.P2pContract(
        id=deal.id,
        start=timestamp(deal.start),
        seller=pb.P2pSide(
            member=deal.seller_member,
            site=deal.seller,
            short_kwh=_text(deal.seller_short_kwh),
            penalty=_text(deal.seller_penalty),
            is_excused=deal.seller_excused,
        ),
        buyer=pb.P2pSide(
            member=deal.buyer_member,
            site=deal.buyer,
            short_kwh=_text(deal.buyer_short_kwh),
            penalty=_text(deal.buyer_penalty),
            is_excused=deal.buyer_excused,
        ),
        energy_kwh=_text(deal.energy_kwh),
        price_per_mwh=_text(deal.price_per_mwh),
        is_settled=deal.is_settled,
        delivered_kwh=_text(deal.delivered_kwh),
        amount=_text(deal.amount),
    )
