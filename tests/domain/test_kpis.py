from decimal import Decimal

import numpy as np
import pytest

from skerry_cli.reports.kpis import kpi_figures, kpi_lines
from skerry_domain.billing.kpis import Totals, Unknown, embodied_share_kwh, kpis


def values(totals):
    return {kpi.name: kpi.value for kpi in kpis(totals)}


def test_a_period_worked_by_hand():
    # The last interval feeds in 3 kWh from the battery, of which only 1 was generated then.
    totals = Totals(
        "EUR",
        cost=Decimal("3.00"),
        production=4,
        grid_co2_kg_per_mwh=500,
        fuel_co2_kg=1,
        charged_kwh=10,
        discharged_kwh=8,
        stored_change_kwh=1,
        embodied_generation_kwh=embodied_share_kwh(8760, 10, 20),
        embodied_storage_kwh=1,
        flexibility_kwh=4,
        flexibility_cost=Decimal(1),
        forecast_error_kwh=3,
        forecast_actual_kwh=20,
        available_hours=99,
        watched_hours=100,
    ).with_energy(np.array([10, 6, 4.0]), np.array([0, 15, 1.0]), np.array([8, -3, -3.0]))
    assert values(totals) == pytest.approx(
        {
            "energy_per_unit": 5,
            "cost": 3,
            "cost_per_kwh": 0.15,
            "co2": 5,
            "self_consumption": 75,
            "self_sufficiency": 60,
            # 10 e - 8 / e = 1 at e = (1 + sqrt(321)) / 20.
            "storage_efficiency": (1 + 321**0.5) ** 2 / 4,
            "eroi": 5,
            "storage_eroi": 8,
            "flexibility_cost": 0.25,
            "forecast_accuracy": 85,
            "availability": 99,
        }
    )


def test_what_is_not_known_is_never_zero():
    assert all(isinstance(value, Unknown) for value in values(Totals("EUR")).values())
    idle = Totals("EUR", cost=Decimal(0), charged_kwh=0, discharged_kwh=0)
    known = values(idle.with_energy(*np.zeros((3, 4))))
    assert [name for name, value in known.items() if not isinstance(value, Unknown)] == ["cost"]
    assert known["self_consumption"] == Unknown("nothing was generated")


def test_before_and_after_gives_the_change_or_the_reason():
    before = Totals("EUR", cost=Decimal(-200))
    after = Totals("EUR", cost=Decimal(-250), charged_kwh=10, discharged_kwh=9)
    cost, efficiency = figures = kpi_figures(before, after, ("cost", "storage_efficiency"))
    assert (cost["change"], cost["change_percent"]) == (-50, -25)
    assert (efficiency["baseline"], efficiency["value"], efficiency["change"]) == (None, 90, None)
    assert kpi_lines(figures)[2].endswith("baseline: there is no battery")
