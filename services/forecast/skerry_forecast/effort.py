"""How models are shaped, and how much work goes into them."""

from dataclasses import dataclass, field
from datetime import timedelta
from typing import Annotated

from pydantic import Field

from skerry_domain.fields import Model, Share
from skerry_domain.slots import DAY
from skerry_forecast.panel import Quantity

LONGEST_HISTORY = 730 * DAY
_FEWEST_DAYS = 42
# Sites times days. A large fleet learns from its breadth, and a small one from its length.
_SITE_DAYS = 100_000


class Hyperparameters(Model):
    trees: Annotated[int, Field(ge=1, le=2000)]
    learning_rate: Annotated[float, Field(gt=0, le=1)]
    leaves: Annotated[int, Field(ge=2, le=255)]
    min_leaf_rows: Annotated[int, Field(ge=1, le=100_000)]
    feature_share: Annotated[float, Field(gt=0, le=1)] = 0.5
    # How much of the linear model the trees start from.
    linear_start: Share = 1
    # The weight of the trees and networks in the median. The linear model has the rest.
    tree_weight: Share = 1
    networks: Annotated[int, Field(ge=0, le=20)] = 0
    # Their weight against the trees.
    network_weight: Share = 0.5


_FULL: dict[Quantity, Hyperparameters] = {
    "load": Hyperparameters(
        trees=60, learning_rate=0.08, leaves=15, min_leaf_rows=500, tree_weight=0.5
    ),
    "pv": Hyperparameters(
        trees=100, learning_rate=0.08, leaves=20, min_leaf_rows=100, linear_start=0
    ),
    "wind": Hyperparameters(
        trees=400,
        learning_rate=0.04,
        leaves=63,
        min_leaf_rows=60,
        feature_share=0.35,
        linear_start=0,
        networks=3,
    ),
    "price": Hyperparameters(
        trees=100, learning_rate=0.05, leaves=15, min_leaf_rows=100, networks=5
    ),
}
_SMALL = {"trees": 12, "learning_rate": 0.35, "leaves": 8, "networks": 0}
_LIGHT = {quantity: full.model_copy(update=_SMALL) for quantity, full in _FULL.items()}


@dataclass(frozen=True)
class Effort:
    """The light effort suits simulations, which issue a year's forecasts in a minute."""

    is_light: bool = False
    retrain_every: timedelta = 14 * DAY
    tuned: dict[Quantity, Hyperparameters] = field(default_factory=dict)

    @property
    def most_issues(self) -> int:
        return 100 if self.is_light else 1000

    @property
    def most_rows(self) -> int:
        return 12_000 if self.is_light else 70_000

    def history(self, sites: int) -> timedelta:
        longest = 70 * DAY if self.is_light else LONGEST_HISTORY
        return min(DAY * max(_SITE_DAYS // sites, _FEWEST_DAYS), longest)

    def hyperparameters(self, quantity: Quantity) -> Hyperparameters:
        return self.tuned.get(quantity) or (_LIGHT if self.is_light else _FULL)[quantity]
