"""break-even, defer and invest, against the papers and hand calculations."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skerry_cli.planning.break_even import BreakEvenStudy, break_even
from skerry_cli.planning.deferral import DeferralStudy, defer
from skerry_cli.planning.fields import read_study
from skerry_cli.planning.investment.appraisal import invest
from skerry_cli.planning.investment.study import InvestmentStudy
from skerry_domain.errors import BadInputError
from skerry_twin.studies import finance

EXAMPLES = Path(__file__).parents[2] / "examples" / "planning"
POOL = {
    "years": 1,
    "fixed_capex": 50_000,
    "fixed_opex_per_year": 96_000,
    "capex_per_mw": 4000,
    "opex_per_mw_year": 4400,
    "revenue_per_mw_year": 66_420,
    "hit_rate": 0.65,
    "operator_share": 0.5,
}
CABLE = {
    "grid_investment": 181_000,
    "years": 20,
    "discount_rate": 0.03,
    "service_fee_per_year": 2000,
    "shifted_mwh_per_year": 183,
}


def invested(**keys):
    return invest(InvestmentStudy.model_validate(keys), Path("study.yaml"))


def test_table_10_and_the_30_mw_pool_through_the_command(shell):
    answer = json.loads(
        shell.run("plan", "break-even", EXAMPLES / "break-even.yaml", "--json").stdout
    )
    assert answer["market_revenue_per_mw_year"] == pytest.approx(66_420, abs=0.5)
    assert answer["earned_per_mw_year"] == pytest.approx(43_173, abs=0.5)
    assert answer["pool"]["cost"] == pytest.approx(400_000, rel=0.01)
    assert answer["pool"]["opex_share"] == pytest.approx(0.57, abs=0.005)
    page = (shell.folder / "skerry-break-even.html").read_text()
    assert "Assumptions" in page and "market.cost_per_year" in page and "plot-1" in page


@pytest.mark.parametrize(
    ("changes", "mw"),
    [({}, 11), ({"years": 2}, 8), ({"fixed_capex": 70_000, "fixed_opex_per_year": 99_000}, 13)],
)
def test_the_papers_pool_sizes(changes, mw):
    assert round(break_even(BreakEvenStudy(**POOL | changes)).figures["break_even_mw"]) == mw


def test_a_pool_that_never_breaks_even_says_so():
    # A MW leaves 6,500 - 4,400 a year, against 4,000 to connect it.
    answer = break_even(BreakEvenStudy(**POOL | {"revenue_per_mw_year": 20_000}))
    assert answer.figures["break_even_mw"] is None
    assert "never breaks even" in answer.verdict
    assert "Over 2 years it would, at 1,210.00 MW" in answer.verdict


@pytest.mark.parametrize(("years", "price"), [(20, 54), (50, 26)])
def test_the_papers_prices_for_deferring(years, price):
    figures = defer(DeferralStudy(**CABLE | {"years": years})).figures
    assert round(figures["break_even_price_per_mwh"]) == price


def test_reinforcement_waits_until_flexibility_costs_more_than_its_annuity():
    # The grid costs 100 a year, and flexibility 20, 40, 80, 160 and so on.
    growing = DeferralStudy(
        grid_investment=1000,
        years=10,
        discount_rate=0,
        shifted_mwh_per_year=2,
        growth_per_year=1,
        price_per_mwh=10,
    )
    figures = defer(growing).figures
    assert (figures["best_deferral_years"], figures["npv"]) == (3, 80 + 60 + 20)
    figures = defer(growing.model_copy(update={"max_shifted_mwh_per_year": 5})).figures
    assert (figures["best_deferral_years"], figures["npv"]) == (2, 80 + 60)


def test_fees_above_the_cables_cost_leave_no_price():
    answer = defer(DeferralStudy(**CABLE | {"service_fee_per_year": 20_000, "price_per_mwh": 1}))
    assert answer.figures["break_even_price_per_mwh"] is None
    assert "no break-even price" in answer.verdict and "reinforce now" in answer.verdict


def test_garellas_battery_pays_back_in_the_third_year():
    path = EXAMPLES / "community-battery.yaml"
    answer = invest(read_study(path, InvestmentStudy), path)
    assert answer.figures["revenue_per_year"] == 3920
    assert answer.figures["project"]["simple_payback_years"] == pytest.approx(9600 / 3920, abs=1e-3)
    assert "pays back in year 3" in answer.verdict


def test_table_18_follows_from_the_inputs_that_its_totals_imply():
    study = read_study(EXAMPLES / "invest.yaml", InvestmentStudy).model_dump(exclude_unset=True)
    years_run = 4 + 10 / 12
    implied = {
        "revenues": (),
        "revenue_per_year": 1_561_210 / years_run,
        "opex_per_year": (1_561_210 - 218_000 - 528_696) / years_run,
        "loan": study["loan"] | {"cover_discount_rate": 0.095},
    }
    compared = invested(**study | implied).figures["reference"]["figures"]
    assert len(compared) == 12
    for key, both in compared.items():
        has_one_decimal = key.endswith(("payback_years", "cover"))
        near = {"abs": 0.06} if has_one_decimal else {"rel": 3e-4}
        assert both["ours"] == pytest.approx(both["theirs"], **near), key


@pytest.mark.slow
def test_table_18_is_printed_beside_ours(shell):
    printed = shell.run("plan", "invest", EXAMPLES / "invest.yaml").stdout
    assert "Beside Table 18" in printed and "405,797" in printed and "imply 323,009" in printed


def test_an_annuity_loan_by_hand():
    # 420 at 10% is repaid by 242 twice.
    loan = {"share": 0.42, "interest_rate": 0.1}
    figures = invested(
        years=2, capex=1000, revenue_per_year=605, discount_rate=0.1, loan=loan
    ).figures
    assert figures["project"]["npv"] == 50
    assert figures["equity"]["cash_flows"] == [-580, 363, 363]
    assert figures["loan_life_cover"] == 1050 / 420
    assert figures["break_even_revenue_per_year"] == pytest.approx(605 / 1.05, abs=0.01)
    assert figures["sensitivity"]["project_npv"]["capex"][0] == 550
    assert figures["sensitivity"]["project_npv"]["years"][0] == -450


def test_a_loss_has_no_payback_and_no_rate():
    answer = invested(years=5, capex=100, revenue_per_year=1, opex_per_year=2, discount_rate=0.05)
    assert "does not pay back" in answer.verdict and "no IRR" in answer.notes[0]
    assert answer.figures["project"]["irr"] is None


def test_two_rates_of_return_are_both_named():
    answer = invested(
        years=2, capex=100, revenue_per_year=230, residual_value=-362, discount_rate=0
    )
    assert answer.figures["project"]["irr"] is None
    assert "10.0%, 20.0%" in answer.notes[0]


@given(st.floats(0, 0.3), st.integers(1, 30), st.integers(1, 40))
def test_owning_costs_its_annuity_whatever_the_horizon(rate, life, years):
    costs = finance.ownership_costs(1000, life, rate, years)
    annuity = 1000 / sum((1 + rate) ** -year for year in range(1, life + 1))
    yearly = np.append(0, np.full(years, annuity))
    assert finance.net_present_value(costs - yearly, rate) == pytest.approx(0, abs=1e-6)


@pytest.mark.slow
def test_revenue_comes_from_a_simulation(shell):
    (shell.folder / "days.yaml").write_text("homes: 2\ndays: 2\n")
    printed = shell.run("simulate", "days.yaml", "--json").stdout
    (shell.folder / "result.json").write_text(printed)
    (shell.folder / "study.yaml").write_text("{years: 9, capex: 900, discount_rate: 0.05}")
    done = shell.run("plan", "invest", "study.yaml", "--simulation", "result.json", "--json")
    answer, simulated = json.loads(done.stdout), json.loads(printed)
    saving = simulated["cost_uncontrolled"] - simulated["cost"]
    assert saving > 0 and answer["revenue_per_year"] == pytest.approx(saving * 365 / 2, abs=0.01)
    assert "scaled from a simulation of 2 days" in answer["notes"][0]


def test_other_simulations_are_counted_against_their_base_case(tmp_path):
    path, keys = tmp_path / "result.json", {"years": 1, "capex": 1, "discount_rate": 0}
    year = {"currency": "TRY", "first_day": "2025-01-01", "last_day": "2025-12-31"}
    path.write_text(
        json.dumps(year | {"ways": {"no_vpp": {"revenue": 5}, "hybrid": {"revenue": 9}}})
    )
    figures = invested(**keys, simulation=path, simulation_share=0.5).figures
    assert (figures["revenue_per_year"], figures["currency"]) == (2, "TRY")
    with pytest.raises(BadInputError, match="is in TRY, not in EUR"):
        invested(**keys, simulation=path, currency="EUR")
    path.write_text(
        json.dumps(year | {"cases": {"fixed_tariff": {"profit": 5}, "a": {"profit": 8}}})
    )
    assert invested(**keys, simulation=path, simulation_case="a").figures["revenue_per_year"] == 3
    with pytest.raises(BadInputError, match="set simulation_case to one of a"):
        invested(**keys, simulation=path)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hit_rate": 65}, "hit_rate: is at most 1; for 65% write 0.65"),
        ({"years": 1.5}, "years: should be a valid integer"),
        ({"capex_per_kw": 1}, "capex_per_kw: unknown key"),
    ],
)
def test_bad_input_names_its_place(tmp_path, changes, message):
    (path := tmp_path / "pool.json").write_text(json.dumps(POOL | changes, indent="\t"))
    with pytest.raises(BadInputError, match=f"pool.json, {message}"):
        read_study(path, BreakEvenStudy)


def test_an_outlay_that_the_first_year_covers_still_takes_part_of_that_year():
    keys = {"years": 3, "capex": 100, "revenue_per_year": 400, "discount_rate": 0}
    for payments in ("start", "end"):
        assert invested(**keys, payments=payments).figures["project"]["payback_years"] == 0.25
    with pytest.raises(BadInputError, match="simulation_share needs simulation"):
        invested(**keys, simulation_share=0.5)


def test_a_name_pasted_from_a_document_is_taken():
    assert BreakEvenStudy(**POOL, name="30\N{NO-BREAK SPACE}MW").name.split() == ["30", "MW"]


def test_a_pool_larger_than_its_market_is_pointed_out():
    market = {"cost_per_year": 66_420 * 8, "up_mw": 10, "down_mw": 6}
    answer = break_even(BreakEvenStudy(**POOL | {"revenue_per_mw_year": None, "market": market}))
    assert answer.notes == ["A pool of 11 MW could not earn this: the whole market is 8 MW."]
