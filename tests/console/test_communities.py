"""An operator with several communities, whose homes draw 1 kW each in `test` and 2 kW in `east`."""

import html
import json
import re
from contextlib import suppress

import pytest

from skerry_domain.errors import NotFoundError, UnavailableError
from skerry_runtime.stubs.vess.v1.vess_pb2 import GetFleetRequest, GetOverviewRequest
from skerry_twin.replay import Replay
from support.console import console_for, fetch
from support.plants import at, battery, portfolio, steady_script

HVAC = {
    "kind": "hvac",
    "id": "heating",
    "rated_kw": 3,
    "heating_cop": 3,
    "capacity_kwh_per_k": 4,
    "loss_kw_per_k": 0.1,
    "outdoor_c": 21,
    "min_c": 18,
    "max_c": 24,
    "initial_c": 21,
}


def running(community, load_kw):
    replay = Replay(steady_script(community, at(0), at(8), load_kw), knows_future=True)
    replay.step()
    return replay, community


@pytest.fixture(scope="module")
def console(tmp_path_factory):
    limited = [{"id": "feeder", "max_import_kw": 1.5}]
    first = running(portfolio([], [], [], sections=limited), 1)
    idle = battery(max_charge_kw=1e-6, max_discharge_kw=1e-6)
    east = running(portfolio([idle], [HVAC], community="east"), 2)
    folder = tmp_path_factory.mktemp("console")
    with console_for(*first, folder, [east], ["new"]) as served:
        yield served


def panel(console, query, name, role="owner"):
    page = fetch(console, role, f"live?{query}")[1]
    [content] = re.findall(rf'<section id="{name}".*?</section>', page, re.DOTALL)
    return content


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def test_the_communities_are_summed_and_one_without_a_portfolio_is_named(console):
    totals = words(panel(console, "", "totals"))
    assert "only 2 of your 3 communities" in totals
    assert "Draw 7.0 kW 5 of 5 meters answer Planned 7.0 kW Stored 5 of 10 kWh" in totals
    each = words(panel(console, "", "each"))
    assert "new there is no portfolio yet east 2 0 4.0 4.0 5 of 10" in each
    assert "test 3 0 3.0 3.0" in each
    [figure] = re.findall(r"data-figure='(.*?)'", panel(console, "", "summed_power"))
    lines = {one["name"]: one["y"] for one in json.loads(figure)["data"]}
    assert lines["forecast, without storage"][1] == 7 and lines["measured"][2] is None
    assert "no portfolio for 'new' yet" in words(panel(console, "page=fleet", "present"))
    assert "Communities" not in fetch(console, "operator", "")[1]


def test_a_building_has_a_temperature_and_no_stored_energy(console):
    devices = words(panel(console, "community=east&page=devices", "devices"))
    assert re.search(r"battery answers 0\.00 0\.00 5\.0 kWh", devices)
    assert re.search(r"heating hvac answers [\d. ]* 21\.0 °C$", devices)


def test_a_section_over_its_limit_is_marked(console):
    assert "3.0 kW, 1.5 over its limit" in panel(console, "community=test&page=grid", "sections")


def test_a_manager_chooses_among_the_members(console):
    listed = panel(console, "", "members", "manager")
    assert re.findall(r"member=(\w)", listed) == ["a", "b", "c"]


def fail_after(monkeypatch, console, fails):
    """The first community's services do what is asked, but these answers are lost."""
    system, lost = console.replay.system, []
    call = system.call

    def answer(request, response):
        if not fails(request):
            return call(request, response)
        with suppress(NotFoundError):
            call(request, response)
        lost.append(request)
        raise UnavailableError("the answer is lost")

    monkeypatch.setattr(system, "call", answer)
    return lost


def test_a_community_that_does_not_answer_is_left_out_of_the_sums(console, monkeypatch):
    fail_after(monkeypatch, console, lambda request: request.community == "test")
    assert "only 1 of your 3 communities. Draw 4.0 kW" in words(panel(console, "", "totals"))
    assert re.search("test vess .* the answer is lost", words(panel(console, "", "each")))


def test_a_page_waits_for_a_service_only_once(console, monkeypatch):
    lost = fail_after(monkeypatch, console, lambda _: True)
    assert fetch(console, "trader", "live")[1].count('data-state="failed"') == 3
    assert [type(one).__name__ for one in lost] == ["GetTimeRequest", "GetPositionRequest"]


def test_a_light_whose_answer_is_lost_is_not_called_undone(console, monkeypatch):
    fail_after(monkeypatch, console, lambda request: type(request).__name__ == "SetLightRequest")
    form = b"section=feeder&colour=red_up&start=now&minutes=60&form_id=first"
    status, page = fetch(console, "operator", "set-light?page=grid", form)
    assert status == 503 and "not known whether this took effect" in page
    assert 'name="form_id" value="first"' in page
    assert "Red: draw less" in panel(console, "page=grid", "lights", "operator")


def test_a_site_without_consent_is_silent_but_not_faulty():
    members = [{"id": "a"}, {"id": "b", "consent": "none"}]
    replay, _ = running(portfolio([], [], members=members), 1)
    # No box has reported for an hour.
    replay.system.clock.move_to(at(1))
    overview = replay.system.call(GetOverviewRequest(community="test"), None)
    assert (overview.faulty_sites, overview.withheld_sites) == (1, 1)
    sites = replay.system.call(GetFleetRequest(community="test"), None).sites
    assert [(one.fault, one.is_withheld) for one in sites] == [
        ("the box is silent", False),
        ("", True),
    ]
