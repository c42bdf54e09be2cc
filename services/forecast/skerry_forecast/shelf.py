"""Keeps a community's forecasters in the store: their models, scores and hyperparameters."""

from dataclasses import dataclass
from datetime import timedelta

from pydantic import ValidationError

from skerry_domain.errors import BadInputError
from skerry_forecast.effort import Effort, Hyperparameters
from skerry_forecast.features import Surroundings
from skerry_forecast.forecaster import Forecaster, Progress
from skerry_forecast.panel import QUANTITIES, Level, Quantity
from skerry_forecast.scorekeeper import Awaited
from skerry_forecast.training import ModelVersion
from skerry_runtime.settings import Settings
from skerry_runtime.stores.store import Store

Subject = tuple[Quantity, Level]
SUBJECTS: tuple[Subject, ...] = (
    *((quantity, "site") for quantity in QUANTITIES if quantity != "price"),
    *((quantity, "pool") for quantity in QUANTITIES if quantity != "price"),
    ("price", "market"),
)


@dataclass(frozen=True, eq=False)
class Versions:
    versions: list[ModelVersion]


@dataclass(frozen=True, eq=False)
class Awaiting:
    forecasts: list[Awaited]


@dataclass(frozen=True)
class Tuning:
    hyperparameters_json: str


class Shelf:
    def __init__(self, store: Store, settings: Settings, community: str) -> None:
        self._store, self._settings, self._community = store, settings, community

    def _key(self, *parts: str) -> str:
        return "/".join([self._community, *parts])

    def effort(self) -> Effort:
        tuned = {
            quantity: Hyperparameters.model_validate_json(tuning.hyperparameters_json)
            for quantity in QUANTITIES
            if (tuning := self._store.get(Tuning, self._key(quantity)))
        }
        period = timedelta(days=self._settings.forecast_retrain_days)
        return Effort(self._settings.forecast_effort == "light", period, tuned)

    def tune(self, quantity: str, hyperparameters_json: str) -> None:
        if quantity not in QUANTITIES:
            raise BadInputError(f"quantity must be one of {', '.join(QUANTITIES)}")
        if not hyperparameters_json:
            self._store.delete(Tuning, self._key(quantity))
            return
        try:
            checked = Hyperparameters.model_validate_json(hyperparameters_json)
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(["hyperparameters_json", *map(str, first["loc"])])
            raise BadInputError(f"{place}: {first['msg']}") from None
        self._store.put(self._key(quantity), Tuning(checked.model_dump_json()))

    def load(self, subject: Subject, surroundings: Surroundings) -> Forecaster:
        kept = self.versions(subject), self.progress(subject), self._awaited(subject)
        return Forecaster(surroundings, *kept)

    def _awaited(self, subject: Subject) -> list[Awaited]:
        stored = self._store.get(Awaiting, self._key(*subject))
        return stored.forecasts if stored else []

    def versions(self, subject: Subject) -> list[ModelVersion]:
        stored = self._store.get(Versions, self._key(*subject))
        return list(stored.versions) if stored else []

    def progress(self, subject: Subject) -> Progress | None:
        return self._store.get(Progress, self._key(*subject))

    def save(self, subject: Subject, forecaster: Forecaster) -> bool:
        """Write what differs from the store, which also makes up for a write that was undone."""
        stored = [one.version for one in self.versions(subject)]
        if stored != [one.version for one in forecaster.versions]:
            self._store.put(self._key(*subject), Versions(list(forecaster.versions)))
        if self._awaited(subject) != (awaited := forecaster.scorekeeper.awaited):
            self._store.put(self._key(*subject), Awaiting(awaited))
        if has_changed := self.progress(subject) != (progress := forecaster.progress):
            self._store.put(self._key(*subject), progress)
        return has_changed
