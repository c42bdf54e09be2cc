"""Runs the settlement service in this process, on a portfolio and its meter and price files."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import skerry_settlement.service
from skerry_cli.connection import Community
from skerry_cli.portfolio_file import read_portfolio
from skerry_cli.readers.hints import Hints
from skerry_cli.transfer.importing import import_files
from skerry_cli.transfer.meters import Choices
from skerry_domain.billing.months import month_of
from skerry_domain.errors import BadInputError
from skerry_domain.fleet import Fleet
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import GRID_METER
from skerry_domain.slots import EPOCH, SLOT
from skerry_domain.tariff import Dynamic
from skerry_ingest.validation import checked_readings, place_of
from skerry_market_gateway.prices import market_prices
from skerry_runtime.events import PortfolioRevision, Prices, Readings
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.service import Service
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import SubmitReadingsRequest, SubmitReadingsResponse
from skerry_runtime.stubs.market_gateway.v1 import market_gateway_pb2 as gateway_pb


class FileBooks(NamedTuple):
    settlement: InProcessSystem
    portfolio: Portfolio
    # Those with a reading of a grid meter.
    months: list[str]
    notes: list[str]

    @property
    def community(self) -> str:
        return self.portfolio.community

    def billable_months(self, month: str | None, member: str) -> list[str]:
        if month is not None and month not in self.months:
            covered = f"{self.months[0]} to {self.months[-1]}"
            raise BadInputError(f"--month {month}: no reading; the files cover {covered}")
        months = self.months if month is None else [month]
        if not member:
            return months
        if (own := next((one for one in self.portfolio.members if one.id == member), None)) is None:
            raise BadInputError(f"--member {member}: not among the portfolio's members")
        first, last = (day.isoformat()[:7] for day in own.days)
        return [one for one in months if first <= one <= last] or months


class _Feed:
    """Takes the place of ingest and the gateway. Unlike ingest, it guesses nothing for a gap."""

    def __init__(self, system: InProcessSystem, fleet: Fleet) -> None:
        self._system, self._fleet = system, fleet
        self.slots: set[int] = set()

    def readings(self, request: SubmitReadingsRequest) -> SubmitReadingsResponse:
        checked = checked_readings(request.series, self._fleet, self._system.clock.now())
        for number, _, cause in checked.refused:
            raise BadInputError(f"{place_of(number, request.series[number])}: {cause}")
        self.slots.update(checked.batch.of_meter(GRID_METER).slot.tolist())
        self._system.publish(Readings.of(request.community, checked.batch))
        self._system.settle()
        return SubmitReadingsResponse(stored=len(checked.batch))

    def prices(self, request: gateway_pb.SubmitPricesRequest) -> gateway_pb.SubmitPricesResponse:
        prices = market_prices(self._fleet.portfolio, request)
        self._system.publish(Prices(request.community, self._system.clock.now(), prices))
        return gateway_pb.SubmitPricesResponse(stored=len(prices))


def books_from_files(
    path: Path, files: Sequence[Path], hints: Hints, choices: Choices
) -> FileBooks:
    portfolio = read_portfolio(path)
    if not files:
        raise BadInputError(f"name the meter files after {path}, or no file for a running system")
    system = InProcessSystem(Settings.load(), datetime.now(UTC))
    feed = _Feed(system, Fleet(portfolio))
    system.add(skerry_settlement.service.build)
    system.add(
        lambda _: Service(
            rpcs={SubmitReadingsRequest: feed.readings, gateway_pb.SubmitPricesRequest: feed.prices}
        )
    )
    system.publish(PortfolioRevision(portfolio.community, 1, portfolio.model_dump_json()))
    counts, notes = import_files(files, hints, choices, Community(system, portfolio))
    system.settle()
    if not feed.slots:
        named = ", ".join(map(str, files))
        raise BadInputError(f"{named}: no readings of any site of {path}")
    if isinstance(portfolio.tariff, Dynamic) and not counts["prices_stored"]:
        raise BadInputError(f"{path}: the tariff is dynamic, so name a file of prices too")
    if portfolio.joint_dispatch is not None:
        # Internal prices are posted by a timer, for the days that have ended.
        system.advance(system.clock.now())
    if portfolio.p2p or portfolio.reserve.products or portfolio.dso_services:
        notes.append("Only a running system bills P2P trades, reserve and the DSO's services.")
    months = {month_of(EPOCH + SLOT * slot, portfolio.zone) for slot in feed.slots}
    return FileBooks(system, portfolio, sorted(months), notes)
