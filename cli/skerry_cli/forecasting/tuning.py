"""Finds, writes and reads files of hyperparameters."""

from pathlib import Path

from skerry_cli.forecasting.histories import History
from skerry_cli.portfolio_file import read_model
from skerry_cli.progress import progress
from skerry_domain.errors import BadInputError
from skerry_domain.fields import Model
from skerry_forecast.effort import Effort, Hyperparameters
from skerry_forecast.panel import QUANTITIES, Quantity
from skerry_forecast.tuning import tune


class _File(Model):
    load: Hyperparameters | None = None
    pv: Hyperparameters | None = None
    wind: Hyperparameters | None = None
    price: Hyperparameters | None = None


def read_hyperparameters(path: Path) -> dict[Quantity, Hyperparameters]:
    given = dict(read_model(path, _File))
    if not any(given.values()):
        raise BadInputError(f"{path}: has none of {', '.join(QUANTITIES)}")
    return {quantity: given[quantity] for quantity in QUANTITIES if given[quantity]}


def tune_history(
    history: History, effort: Effort, trials: int, out: Path
) -> dict[str, dict[str, float]]:
    """Write the best to `out`, and return each quantity's pinball losses."""
    if out.is_dir() or not out.parent.is_dir():
        raise BadInputError(f"cannot write to {out}; choose another file with --out")
    best: dict[str, Hyperparameters] = {}
    losses: dict[str, dict[str, float]] = {}
    with progress() as steps:
        for number, panel in enumerate(history.sites):
            show = steps.part(f"Tuning {panel.quantity}", number, len(history.sites))
            if (tuned := tune(panel, history.surroundings, effort, trials, show)) is None:
                raise BadInputError(f"{history.path}: has too little {panel.quantity} to tune on")
            best[panel.quantity] = tuned.hyperparameters
            losses[panel.quantity] = {"tuned": tuned.loss, "default": tuned.default_loss}
    try:
        out.write_text(_File(**best).model_dump_json(indent=2, exclude_none=True) + "\n")
    except OSError as error:
        raise BadInputError(f"{out}: {error.strerror}") from None
    return losses
