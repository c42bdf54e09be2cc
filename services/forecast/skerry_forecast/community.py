"""Issues one community's forecast: every quantity, for its sites, its pools and its market."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, partial

import numpy as np

from skerry_domain.arrays import Floats, Ints, window
from skerry_domain.fleet import Fleet
from skerry_domain.slots import DAY, HOUR, floor_time
from skerry_domain.tariff import Dynamic
from skerry_forecast.almanac import Almanac
from skerry_forecast.features import Surroundings
from skerry_forecast.features.view import LOOKBACK_DAYS
from skerry_forecast.forecaster import Issue
from skerry_forecast.history import History
from skerry_forecast.metrics import export
from skerry_forecast.panel import QUANTILES, Panel, Quantity
from skerry_forecast.pools import pooled
from skerry_forecast.prices import price_panel
from skerry_forecast.shelf import Shelf, Subject
from skerry_forecast.trainer import Trainer
from skerry_runtime.events import Curve, Forecast
from skerry_runtime.settings import Settings
from skerry_runtime.stores.store import Store

_LOOKBACK = LOOKBACK_DAYS * DAY
_PRICE_REFRESH = DAY
_LONGEST_PRICE_OUTAGE = 7 * DAY
_LATE_HOURS = 3


@dataclass(frozen=True, eq=False)
class _PriceOutlook:
    made_at: datetime
    first: int
    quantiles: Floats  # the published prices, and then the forecast
    notes: list[str]


class CommunityForecaster:
    def __init__(
        self, fleet: Fleet, store: Store, settings: Settings, trainer: Trainer, now: datetime
    ) -> None:
        portfolio = fleet.portfolio
        self.fleet, self._store, self._trainer = fleet, store, trainer
        self._shelf = Shelf(store, settings, fleet.community)
        self._step = timedelta(minutes=settings.forecast_step_minutes)
        self._leads = HOUR * portfolio.horizon_hours // self._step
        self.kept = self._shelf.effort().history(len(portfolio.sites))
        self.history = History(fleet, now, self.kept, self._step)
        region = settings.forecast_holidays.get(fleet.community)
        almanac = Almanac(portfolio.zone, portfolio.location, region)
        self.surroundings = Surroundings(almanac, portfolio.planning.gate_closure)
        self._forecaster = cache(partial(self._shelf.load, surroundings=self.surroundings))
        self._pools = cache(self._find_pools)
        self._prices: _PriceOutlook | None = None
        self._exported: set[Subject] = set()

    def refresh_prices(self) -> None:
        """The price forecast is reused until new prices come."""
        self._prices = None

    def adopt_models(self) -> bool:
        """Take over what was trained in the background. True if there was anything."""
        results = dict(self._trainer.collect(self.fleet.community))
        for subject, result in results.items():
            self._forecaster(subject).adopt(result)
            self._save(subject)
        if results:
            self.refresh_prices()
        return bool(results)

    def issue(self, now: datetime, notes: list[str]) -> Forecast | None:
        """None while no site has any recent reading."""
        start, sites = floor_time(now, HOUR), self.fleet.site_ids
        recent = {name: self.history.panel(name, start, _LOOKBACK) for name in self.history.sites}
        if all(np.isnan(panel.values).all() for panel in recent.values()):
            return None
        causes: dict[str, list[str]] = defaultdict(list)
        by_site = np.zeros((2, len(QUANTILES), len(sites), self._leads))
        wind, pools, methods = [], [], {}
        for quantity, panel in recent.items():
            whole = partial(self.history.panel, quantity, start, self.kept)
            issue = self._issue(panel, whole, self._leads, now)
            methods[quantity] = issue.method
            for note in issue.notes:
                causes[note].append(quantity)
            if quantity == "wind":
                wind = _curves(quantity, panel.names, issue.quantiles)
            else:
                by_site[int(quantity == "pv")][:, self.history.sites[quantity]] = issue.quantiles
            if not self._shelf.effort().is_light:
                curves, remarks = self._pool_curves(panel, whole, now)
                pools += curves
                for note in remarks:
                    causes[note].append(f"pooled {quantity}")
        prices, remarks = self._price_curves(now, recent["load"].end)
        for note in remarks:
            causes[note].append("price")
        new_sites, remarks = _silent_sites(recent["load"])
        return Forecast(
            self.fleet.community,
            now,
            start,
            self._step.seconds // 60,
            methods["load"],
            sites,
            by_site[0, 0],
            by_site[0, 1],
            by_site[0, 2],
            by_site[1, 0],
            by_site[1, 1],
            by_site[1, 2],
            wind,
            pools,
            prices,
            new_sites,
            [*notes, *(f"{', '.join(who)}: {note}" for note, who in causes.items()), *remarks],
        )

    def _issue(self, panel: Panel, whole: Callable[[], Panel], leads: int, now: datetime) -> Issue:
        subject, effort = (panel.quantity, panel.level), self._shelf.effort()
        forecaster, community = self._forecaster(subject), self.fleet.community
        is_due = forecaster.is_due(now, effort.hyperparameters(panel.quantity))
        if is_due and not self._trainer.is_busy(community, subject):
            job = forecaster.training(whole(), self._leads, now, effort)
            if result := self._trainer.train(community, subject, job):
                forecaster.adopt(result)
        is_training = self._trainer.is_busy(community, subject)
        issue = forecaster.issue(panel, leads, now, is_training=is_training)
        self._save(subject)
        return issue

    def _save(self, subject: Subject) -> None:
        forecaster = self._forecaster(subject)
        if self._shelf.save(subject, forecaster) or subject not in self._exported:
            self._exported.add(subject)
            export(self.fleet.community, subject, forecaster)

    def _find_pools(self, quantity: Quantity) -> tuple[dict[str, Ints], dict[str, int]]:
        """The distinct groups of a quantity's series, and which of them each section is."""
        having = self.history.sites[quantity]
        groups: dict[bytes, tuple[int, str, Ints]] = {}
        group_of = {}
        for section in ["", *(one.id for one in self.fleet.portfolio.sections)]:
            rows = np.flatnonzero(np.isin(having, self.fleet.sites_in(section or None)))
            if len(rows):
                number, _, _ = groups.setdefault(rows.tobytes(), (len(groups), section, rows))
                group_of[section] = number
        return {name: rows for _, name, rows in groups.values()}, group_of

    def _pool_curves(
        self, sites: Panel, whole: Callable[[], Panel], now: datetime
    ) -> tuple[list[Curve], list[str]]:
        members, group_of = self._pools(sites.quantity)
        recent = pooled(sites, members)
        issue = self._issue(recent, lambda: pooled(whole(), members), self._leads, now)
        quantiles = issue.quantiles[:, list(group_of.values())]
        return _curves(sites.quantity, list(group_of), quantiles), issue.notes

    def _price_curves(self, now: datetime, first: int) -> tuple[list[Curve], list[str]]:
        if not isinstance(self.fleet.portfolio.tariff, Dynamic):
            return [], []
        # With weather, which changes through the day, it is made anew each hour.
        refresh = timedelta(0) if self.surroundings.weather else _PRICE_REFRESH
        if self._prices is None or now >= self._prices.made_at + refresh:
            self._prices = self._price_outlook(now, first)
        if (outlook := self._prices) is None:
            return [], ["none has been published for a week, so none is forecast"]
        quantiles = window(outlook.quantiles, first - outlook.first, self._leads)
        return _curves("price", ["buy", "sell"], quantiles), outlook.notes

    def _price_outlook(self, now: datetime, first: int) -> _PriceOutlook | None:
        def published(span: timedelta) -> Panel | None:
            return price_panel(self._store, self.fleet.community, now, span, self._step)

        recent = published(_LOOKBACK + _LONGEST_PRICE_OUTAGE)
        if recent is None or recent.moment(recent.end) < now - _LONGEST_PRICE_OUTAGE:
            return None
        wanted = first + self._leads + _PRICE_REFRESH // self._step - recent.end
        leads = max(wanted, self._leads)
        issue = self._issue(recent, lambda: published(self.kept) or recent, leads, now)
        known = np.array([recent.values] * len(QUANTILES))
        quantiles = np.concatenate([known, issue.quantiles], axis=2)
        return _PriceOutlook(now, recent.first, quantiles, issue.notes)


def _curves(quantity: Quantity, names: list[str], quantiles: Floats) -> list[Curve]:
    return [Curve(name, quantity, *quantiles[:, row]) for row, name in enumerate(names)]


def _silent_sites(load: Panel) -> tuple[list[str], list[str]]:
    """The sites without any recent load, and notes on them and on those that are late."""
    missing = np.isnan(load.values)
    is_new = missing.all(axis=1)
    is_late = missing[:, -_LATE_HOURS * (HOUR // load.step) :].all(axis=1) & ~is_new
    notes = [
        f"{flags.sum()} of {flags.size} sites have {cause}"
        for flags, cause in (
            (is_new, "no recent readings, and are forecast from the others"),
            (is_late, f"no readings for the last {_LATE_HOURS} hours; usual values stand in"),
        )
        if flags.any()
    ]
    return [load.names[row] for row in np.flatnonzero(is_new)], notes
