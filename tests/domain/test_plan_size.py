import numpy as np
import pytest
from pydantic import ValidationError

from skerry_domain.plan_size import plan_bytes
from skerry_runtime.avro import codec
from skerry_runtime.events import ModelledPlan, Schedule
from support.plants import at, battery, portfolio


def test_the_estimate_is_just_above_the_encoded_plan():
    diesel = {
        "kind": "diesel",
        "id": "diesel",
        "rated_kw": 9,
        "fuel_price_per_mwh": 100,
        "efficiency": 0.3,
    }
    members = portfolio(*[[battery(id="one"), battery(id="two"), diesel]] * 20)
    sites, slots = [site.id for site in members.sites], 38 * 4
    plan = Schedule(
        *("test", at(0), at(0), "cost", "", 0, 0, [], sites),
        *np.zeros((3, 20, slots)),
        sites * 2,
        ["one"] * 20 + ["two"] * 20,
        *np.zeros((5, 40, slots)),
        modelled=[ModelledPlan(site, "diesel", *np.zeros((4, slots))) for site in sites],
    )
    assert 1 < plan_bytes(members) / len(codec(Schedule).encode(plan)) < 1.01


def test_a_community_whose_plan_would_not_fit_an_event_is_refused():
    one = portfolio([battery(id=f"b{number}") for number in range(20)])

    def with_sites(count):
        sites = [one.sites[0].model_copy(update={"id": f"s{number}"}) for number in range(count)]
        return one.replaced(sites=sites)

    # A site is 3 + 5 x 20 rows of 152 values of 4 bytes, 62.6 kB.
    assert len(with_sites(1000).sites) == 1000
    with pytest.raises(ValidationError, match=r"38 hours .* 69\.\d MB.*several communities"):
        with_sites(1100)


def test_a_changed_copy_works_out_its_own_horizon():
    usual = portfolio([])
    early = usual.model_copy(update={"planning": usual.planning.replaced(gate_closure="06:00")})
    assert (usual.horizon_hours, early.horizon_hours) == (38, 44)
