"""Builds a run's script from a scenario."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from skerry_cli.output import printable
from skerry_cli.portfolio_file import read_portfolio
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.homes import Homes, read_homes
from skerry_cli.readers.prices import Prices, read_prices
from skerry_cli.scenarios import communities
from skerry_cli.scenarios.model import MAX_DAYS, Scenario, ScriptedLight, ScriptedService
from skerry_cli.scenarios.recordings import choose_days, market_prices, recorded
from skerry_cli.scenarios.tso_files import read_tso
from skerry_cli.text_files import read_text
from skerry_domain.errors import BadInputError
from skerry_domain.fields import check_name
from skerry_domain.plan_size import MAX_SITES
from skerry_domain.portfolio import Location, Portfolio
from skerry_domain.slots import (
    DAY,
    SLOT,
    SLOT_HOURS,
    day_bounds,
    local_time,
    parse_zone,
    slots_between,
    stamp,
)
from skerry_domain.tariff import Dynamic, Tariff
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.stubs.bsp.v1.community_pb2 import OrderServiceRequest
from skerry_runtime.stubs.twin.v1.twin_pb2 import PutNetworkRequest
from skerry_twin.homes import RecordedHomes
from skerry_twin.script import History, Order, Script
from skerry_twin.service_orders import ScriptedOrder
from skerry_twin.synthetic import SyntheticHomes

# Perfect foresight looks this far past the end.
_LOOKAHEAD = 3 * DAY
_SYNTHETIC_DAY = date(2025, 5, 14)


def write_script(
    scenario: Scenario,
    hints: Hints,
    prices_hints: Hints,
    prices: Prices | None = None,
    *,
    most_days: int | None = None,
    location: Location | None = None,
) -> Script:
    """`prices` stands in for the content of the scenario's file of prices.

    Of longer readings, `most_days` are taken. `location` is for a community without a portfolio.
    """
    portfolio = read_portfolio(scenario.portfolio) if scenario.portfolio else None
    timezone = portfolio.timezone if portfolio else hints.timezone or scenario.timezone
    if timezone is not None:
        try:
            parse_zone(timezone)
        except ValueError as error:
            raise BadInputError(f"--timezone: {error}") from None
    hints = replace(hints, timezone=hints.timezone or timezone)
    homes = read_homes(scenario.readings, hints) if scenario.readings else None
    if prices is None and scenario.prices:
        prices = read_prices(scenario.prices, prices_hints)
    notes = [*(homes.notes if homes else ()), *(prices.notes if prices else ())]
    tariff = _tariff(portfolio.tariff if portfolio else scenario.tariff, prices, scenario.prices)
    if portfolio is not None and (withheld := portfolio.sites_without("keep")):
        if len(withheld) == len(portfolio.sites):
            raise BadInputError(f"{scenario.portfolio}: no site's member has consented")
        agreements = portfolio.sharing
        portfolio = portfolio.only(site for site in portfolio.sites if site.id not in withheld)
        notes.append(f"{len(withheld)} sites are left out: their members have not consented.")
        notes += [
            f"The sharing agreement {one.id!r} is left out: it names one of those sites."
            for one in agreements
            if one not in portfolio.sharing
        ]
    if portfolio is None:
        if homes is not None and timezone is None:
            timezone, remark = communities.zone_of(homes)
            notes += [remark] if remark else []
        portfolio = _stand_in(scenario, homes, timezone or communities.SYNTHETIC_ZONE, tariff)
        portfolio = portfolio.model_copy(update={"location": location})

    if homes is not None and scenario.readings is not None:
        first, days = choose_days(homes, scenario, portfolio.zone)
        if most_days is not None and days > most_days:
            first, days = scenario.start or first + DAY * (days - most_days), most_days
            notes.append(f"Of the file's days, the {days} from {first} are used.")
        start, end = _span(portfolio, first, days)
        world, history, remarks = recorded(
            homes, scenario.readings, portfolio, start, end, _LOOKAHEAD
        )
        notes += remarks
    else:
        first, days = scenario.start or _first_priced_day(prices, portfolio), scenario.days or 7
        start, end = _span(portfolio, first, days)
        world = RecordedHomes(
            start,
            *SyntheticHomes(portfolio).power_kw(start, slots_between(start, end + _LOOKAHEAD)),
        )
        history = synthetic_history(portfolio, start)
        notes.insert(0, "The homes' load and PV are synthetic.")
    market = None
    if prices is not None and scenario.prices is not None:
        market, remarks = market_prices(prices, scenario.prices, start, end)
        notes += remarks
    orders = _orders(scenario, portfolio, start, end)
    tso, remarks = read_tso(scenario.tso, portfolio, start, end)
    notes += remarks
    network = _network(scenario, portfolio)
    return Script(
        portfolio,
        start,
        end,
        world,
        history,
        market,
        orders,
        tuple(notes),
        network=network,
        tso=tso,
        services=_services(scenario, portfolio, start, end),
    )


def with_assumptions(script: Script, scenario: Scenario) -> Script:
    """With notes on what stands in for a portfolio, because the costs rest on it."""
    if scenario.portfolio:
        return script
    battery, notes = scenario.battery, []
    if "battery" not in scenario.model_fields_set:
        size = f"{battery.capacity_kwh:g} kWh and {battery.max_discharge_kw:g} kW"
        notes.append(f"Each site is given a battery of {size}.")
    if scenario.tariff is None and scenario.prices:
        notes.append("Sites buy and sell at the file's prices, with no markup.")
    elif scenario.tariff is None:
        tariff = communities.TIME_OF_USE
        buying = [period.buy_price_per_mwh / 1000 for period in tariff.periods]
        notes.append(
            f"The tariff is an example: {min(buying):g} to {max(buying):g} {tariff.currency} a kWh "
            f"by the hour, and {tariff.sell_price_per_mwh / 1000:g} for feeding in."
        )
    return replace(script, notes=(*script.notes, *notes))


def _network(scenario: Scenario, portfolio: Portfolio) -> PutNetworkRequest | None:
    if (scenario.network is None) != (portfolio.grid is None):
        raise BadInputError("the scenario's network and the portfolio's grid key need each other")
    if scenario.network is None:
        return None
    name, text = printable(str(scenario.network)), read_text(scenario.network)
    return PutNetworkRequest(community=portfolio.community, name=name, network_json=text)


def synthetic_history(portfolio: Portfolio, end: datetime) -> History:
    """Many sites teach the shared model as much in a few days as a few do in four weeks."""
    start = end - DAY * min(max(3000 // len(portfolio.sites), 3), 28)
    power_kw = SyntheticHomes(portfolio).power_kw(start, slots_between(start, end))
    return History(start, *np.round(np.multiply(power_kw, SLOT_HOURS), 4))


def _span(portfolio: Portfolio, first: date, days: int) -> tuple[datetime, datetime]:
    if days > MAX_DAYS:
        raise BadInputError(f"a run lasts at most {MAX_DAYS} days, not {days}; set --days")
    return day_bounds(first, portfolio.zone)[0], day_bounds(first + DAY * days, portfolio.zone)[0]


def _first_priced_day(prices: Prices | None, portfolio: Portfolio) -> date:
    if prices is None:
        return _SYNTHETIC_DAY
    return (prices.start - SLOT).astimezone(portfolio.zone).date() + DAY


def _tariff(given: Tariff | None, prices: Prices | None, path: Path | None) -> Tariff:
    if prices is None:
        if isinstance(given, Dynamic):
            raise BadInputError("a dynamic tariff needs a file of prices; give --prices")
        return given or communities.TIME_OF_USE
    if given is None:
        # ISO 4217 keeps XXX for amounts without a currency.
        return Dynamic(kind="dynamic", currency=prices.currency or "XXX")
    if not isinstance(given, Dynamic):
        raise BadInputError(f"{path}: market prices need a tariff of kind dynamic")
    if prices.currency not in (None, given.currency):
        raise BadInputError(
            f"{path}: prices are in {prices.currency}, the tariff in {given.currency}"
        )
    return given


def _stand_in(scenario: Scenario, homes: Homes | None, timezone: str, tariff: Tariff) -> Portfolio:
    if homes is None:
        peaks_kw = communities.synthetic_peaks_kw(scenario.homes)
        return communities.community("synthetic", scenario, timezone, tariff, peaks_kw)
    if len(homes.sites) > MAX_SITES:
        raise BadInputError(f"{scenario.readings}: a community has at most {MAX_SITES} sites")
    for site in homes.sites:
        try:
            check_name(site)
        except ValueError as error:
            raise BadInputError(f"{scenario.readings}: the site {site[:60]!r} {error}") from None
    try:
        peaks_kw = communities.recorded_peaks_kw(homes)
        return communities.community("homes", scenario, timezone, tariff, peaks_kw)
    except ValidationError as error:
        raise BadInputError(f"{scenario.readings}: {error.errors()[0]['msg']}") from None


def _occasions(
    scripted: ScriptedLight | ScriptedService,
    place: str,
    portfolio: Portfolio,
    start: datetime,
    end: datetime,
) -> Iterator[tuple[datetime, str, datetime, datetime]]:
    """When it is sent, for which section, and its start and end."""
    sections, zone = [section.id for section in portfolio.sections], portfolio.zone
    first, after = start.astimezone(zone).date(), end.astimezone(zone).date()
    section = scripted.section or sections[0]
    if section not in sections or (scripted.section is None and len(sections) > 1):
        raise BadInputError(f"{place}.section must be one of {', '.join(sections)}")
    if scripted.day and not first <= scripted.day < after:
        raise BadInputError(f"{place}.day is outside the run")
    every_day = [first + DAY * n for n in range((after - first).days)]
    for day in [scripted.day] if scripted.day else every_day:
        begins = local_time(day, scripted.start, zone)
        last_day = day + DAY * (scripted.end <= scripted.start)
        ends = min(local_time(last_day, scripted.end, zone), end)
        # It may fall wholly in the hour that clocks skip.
        if begins < ends:
            sent_at = max(begins - timedelta(minutes=scripted.notice_minutes), start)
            yield sent_at, section, begins, ends


def _orders(
    scenario: Scenario, portfolio: Portfolio, start: datetime, end: datetime
) -> tuple[Order, ...]:
    return tuple(
        Order(sent_at, section, light.colour, begins, ends, light.amount_kw)
        for n, light in enumerate(scenario.lights)
        for sent_at, section, begins, ends in _occasions(
            light, f"lights[{n}]", portfolio, start, end
        )
    )


def _services(
    scenario: Scenario, portfolio: Portfolio, start: datetime, end: datetime
) -> tuple[ScriptedOrder, ...]:
    return tuple(
        ScriptedOrder(
            sent_at,
            OrderServiceRequest(
                community=portfolio.community,
                section=section,
                order_id=f"services[{n}] for {stamp(begins)}",
                service=f"GRID_SERVICE_{one.service.name}",
                start=timestamp(begins),
                end=timestamp(ends),
                limit_kw=one.limit_kw,
            ),
        )
        for n, one in enumerate(scenario.services)
        for sent_at, section, begins, ends in _occasions(
            one, f"services[{n}]", portfolio, start, end
        )
    )
