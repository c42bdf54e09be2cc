"""The visitor's communities, together and one by one."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

from skerry_console.panels.fleet import overview, plan_warnings, power_plot, running_slot
from skerry_console.visit import Visit
from skerry_domain.errors import NotFoundError, SkerryError, UnauthenticatedError, UnavailableError
from skerry_runtime.stubs.vess.v1 import vess_pb2 as pb

# Each is one call, and aai allows a client 100 a second.
ROWS = 50
_CALLS_AT_ONCE = 5
_PATIENCE_SECONDS = 12
_SUMMED: tuple[Any, ...] = (
    "measured_kw",
    "planned_kw",
    "forecast_low_kw",
    "forecast_kw",
    "forecast_high_kw",
)


class Answers(NamedTuple):
    fleets: dict[str, pb.GetOverviewResponse]
    # Of the other communities.
    errors: dict[str, SkerryError]


def _ask(visit: Visit) -> Answers:
    names = sorted(visit.identity.communities)[visit.offset :][:ROWS]
    callers = ThreadPoolExecutor(_CALLS_AT_ONCE)
    calls = {name: callers.submit(overview, visit, name) for name in names}
    done = wait(calls.values(), _PATIENCE_SECONDS).done
    callers.shutdown(wait=False, cancel_futures=True)
    answers = Answers({}, {})
    for name, call in calls.items():
        try:
            if call not in done:
                raise UnavailableError("vess did not answer in time")
            answers.fleets[name] = call.result()
        except UnauthenticatedError:
            raise
        except NotFoundError:
            answers.errors[name] = NotFoundError("there is no portfolio yet")
        except SkerryError as error:
            answers.errors[name] = error
    return answers


def _answers(visit: Visit) -> Answers:
    answers = visit.once(_ask)
    if not answers.fleets:
        failures = (one for one in answers.errors.values() if not isinstance(one, NotFoundError))
        raise next(failures, NotFoundError("no community here has a portfolio yet"))
    return answers


def _summed_slots(fleets: Sequence[pb.GetOverviewResponse]) -> list[pb.OverviewSlot]:
    """A sum is unknown wherever one community's part is."""
    by_start = [{slot.start.seconds: slot for slot in fleet.slots} for fleet in fleets]
    sums, unknown = [], pb.OverviewSlot()
    for seconds in sorted({seconds for own in by_start for seconds in own}):
        parts = [own.get(seconds, unknown) for own in by_start]
        total = pb.OverviewSlot(start={"seconds": seconds})
        for name in _SUMMED:
            if all(part.HasField(name) for part in parts):
                setattr(total, name, sum(getattr(part, name) for part in parts))
        sums.append(total)
    return sums


def _together(visit: Visit) -> pb.GetOverviewResponse:
    fleets = list(_answers(visit).fleets.values())
    draws_kw = [one.whole.draw_kw for one in fleets if one.whole.HasField("draw_kw")]
    return pb.GetOverviewResponse(
        now=fleets[0].now,
        whole=pb.SectionStatus(
            sites=sum(one.whole.sites for one in fleets),
            metered_sites=sum(one.whole.metered_sites for one in fleets),
            draw_kw=sum(draws_kw) if draws_kw else None,
        ),
        faulty_sites=sum(one.faulty_sites for one in fleets),
        withheld_sites=sum(one.withheld_sites for one in fleets),
        storage=pb.StorageStatus(
            devices=sum(one.storage.devices for one in fleets),
            answering=sum(one.storage.answering for one in fleets),
            energy_kwh=sum(one.storage.energy_kwh for one in fleets),
            capacity_kwh=sum(one.storage.capacity_kwh for one in fleets),
        ),
        slots=_summed_slots(fleets),
    )


def totals(visit: Visit) -> dict[str, Any]:
    fleet = visit.once(_together)
    return {"fleet": fleet, "slot": running_slot(fleet), "counted": len(_answers(visit).fleets)}


def power(visit: Visit) -> dict[str, Any]:
    return {"plot": power_plot(visit, visit.once(_together))}


def each(visit: Visit) -> dict[str, Any]:
    fleets, errors = _answers(visit)
    return {
        "answering": [
            (name, fleet, running_slot(fleet), plan_warnings(visit, fleet))
            for name, fleet in fleets.items()
        ],
        "missing": [(name, one, isinstance(one, NotFoundError)) for name, one in errors.items()],
        "rows": ROWS,
    }
