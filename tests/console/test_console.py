"""The console in Chromium. Three homes draw 1 kW each, and two of them have batteries."""

import json
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from skerry_console.section_map import MOST_SECTIONS, draw
from skerry_domain.lights import Colour
from skerry_runtime.stubs.vess.v1.vess_pb2 import SectionStatus
from skerry_twin.replay import Replay
from support.console import console_for, fetch
from support.plants import at, battery, portfolio, steady_script

MARKUP = "<img src=x onerror=alert(1)>'\""
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def console(tmp_path_factory):
    community = portfolio(
        [battery()],
        {"assets": [battery()], "section": MARKUP},
        {"section": MARKUP},
        sections=[{"id": "feeder"}, {"id": MARKUP, "parent": "feeder"}],
    )
    replay = Replay(steady_script(community, at(0), at(8)), knows_future=True, keeps_history=True)
    for _ in range(5):
        replay.step()
    with console_for(replay, community, tmp_path_factory.mktemp("console")) as served:
        yield served


@pytest.fixture(scope="module")
def browser():
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-background-networking"]
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture
def visit(browser, console):
    with browser.new_context() as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(120_000)
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("request", lambda one: one.url.startswith(console.url) or faults.append(one.url))

        def sign_in(role, name=""):
            page.goto(f"{console.url}?page={name}")
            page.get_by_label("Token").fill(console.token(role))
            page.get_by_role("button", name="Sign in").click()
            page.get_by_role("button", name="Sign out").wait_for()
            page.wait_for_load_state()
            return page

        yield sign_in
    assert faults == []


def renew(page):
    page.evaluate("refresh()")


def test_the_fleet_is_drawn_goes_stale_with_its_service_and_recovers(console, visit):
    page = visit("viewer")
    expect(page.locator("#present")).to_contain_text("3 of 3 meters answer")
    expect(page.locator("#battery")).to_contain_text("of 20 kWh")
    lines = json.loads(page.locator("#power .plot").get_attribute("data-figure"))["data"]
    assert {one["name"]: one["y"][2] for one in lines}["forecast, without storage"] == 3
    expect(page.locator("#power .plot .scatterlayer .trace")).to_have_count(5)
    console.servers["vess"].stop()
    renew(page)
    expect(page.locator("[data-state=stale]")).to_have_count(3)
    expect(page.locator("#present")).to_contain_text(
        re.compile("is unavailable.*3 of 3", re.DOTALL)
    )
    console.servers["vess"] = console.serve("vess")
    expect(page.locator("[data-state=ready]")).to_have_count(3)
    page.context.set_offline(True)
    renew(page)
    expect(page.locator("#connection")).to_contain_text("cannot be reached")
    page.context.set_offline(False)
    expect(page.locator("#connection")).to_be_hidden()
    expect(page.locator("#power .plot .scatterlayer .trace")).to_have_count(5)


def test_a_dso_sets_and_cancels_a_light_on_its_own_section_only(console, visit):
    page = visit("dso")
    expect(page.locator("nav a")).to_have_text(["Grid"])
    expect(page.locator("#lights")).to_contain_text("There is no light")
    page.get_by_label("Section").first.fill(MARKUP)
    page.get_by_label("By, kW").fill("2")
    page.get_by_role("button", name="Set the light").click()
    expect(page.get_by_role("alert").first).to_contain_text("Nothing was changed: no policy lets")
    page.locator("[data-section=feeder]").click()
    page.get_by_role("button", name="Set the light").click()
    expect(page.locator("#lights")).to_contain_text("Red: draw less, by 2.0 kW")
    expect(page.locator(".map .red_up")).to_have_count(1)
    with console.lock:
        console.replay.system.settle()
    assert "a DSO&#39;s light" in fetch(console, "viewer", "?page=devices")[1]
    assert "Under the light to its left" in fetch(console, "viewer", "?page=grid")[1]
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator(".map .green")).to_have_count(1)


def test_devices_are_searched_and_names_stay_text(visit):
    page = visit("viewer", "devices")
    page.get_by_label("Site, member, section or box").fill("ONERROR")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("#devices b")).to_have_text(["b", "c"])
    renew(page)
    expect(page.locator("#devices")).to_contain_text(MARKUP)
    assert page.locator("img").count() == 0
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_label("Token")).to_be_visible()


def test_a_member_sees_their_own_bill_and_no_other(console):
    # An hour at 1 kW and 200 per MWh.
    assert re.search(r"To pay.*<b>0\.20</b>", fetch(console, "manager", "?member=c")[1])
    assert "a, in 2025-03" in fetch(console, "member", "")[1]
    other = fetch(console, "member", "?member=c")[1]
    assert other.count('data-state="refused"') == 3 and "0.20" not in other


@pytest.mark.parametrize(
    "role", ["operator", "viewer", "manager", "trader", "tso", "dso", "member"]
)
def test_no_role_is_shown_a_panel_that_it_is_refused(console, role):
    for name in re.findall(r'<a href="[^"]*page=(\w+)"[ >]', fetch(console, role, "")[1]):
        status, page = fetch(console, role, f"live?page={name}")
        assert status == 200 and set(re.findall(r'data-state="(\w+)"', page)) <= {"ready", "empty"}


def test_bad_requests_are_refused_with_their_cause(console):
    light = b"section=feeder&colour=red_up&start=now&minutes=60"
    for path, form, headers, status, cause in [
        ("set-light", light, {"Sec-Fetch-Site": "same-site"}, 403, "another site"),
        ("set-light", light + b"&kw=lots", {}, 400, "is no number"),
        ("set-light", light + b"&start=9999999", {}, 400, "Nothing was changed"),
        ("?community=other", None, {}, 403, "not granted"),
        ("?page=devices&offset=-1", None, {}, 200, "Offset must be"),
        ("?page=member&member=a&month=May", None, {}, 200, "must be YYYY-MM"),
    ]:
        answer = fetch(console, "operator", path, form, **headers)
        assert answer[0] == status and cause in answer[1], path


def test_a_large_map_keeps_the_path_to_each_light():
    sections = [SectionStatus(section="root")]
    sections += [SectionStatus(section=f"s{n}", parent="root") for n in range(500)]
    sections.append(SectionStatus(section="deep", parent="s499"))
    drawn = draw(sections, {"deep": Colour.RED_UP})
    assert (len(drawn.nodes), drawn.left_out) == (MOST_SECTIONS, 502 - MOST_SECTIONS)
    assert [(one.status.section, one.column) for one in drawn.nodes[-2:]] == [
        ("s499", 1),
        ("deep", 2),
    ]
    assert len({one[3:5] for one in drawn.nodes}) == MOST_SECTIONS
