"""The forms with which a DSO sets and cancels a light."""

from collections.abc import Mapping
from datetime import datetime

from skerry_console.visit import Visit
from skerry_domain.errors import BadInputError
from skerry_domain.lights import Colour
from skerry_domain.slots import DAY, EPOCH, SLOT, floor_time, slot_starts, slots_between, stamp
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.stubs.bsp.v1 import bsp_pb2 as pb

MINUTES = (15, 30, 45, 60, 90, 120, 180, 240, 360, 480, 720, 1440)


def starts(visit: Visit) -> list[tuple[str, str]]:
    """To choose from. A typed local time could mean two moments when the clocks go back."""
    now = floor_time(visit.now)
    later = [
        (str(slots_between(EPOCH, one)), visit.local(one, "%a %H:%M %Z"))
        for one in slot_starts(now + SLOT, now + 2 * DAY)
    ]
    return [("now", "This quarter-hour"), *later]


def _start(visit: Visit, text: str) -> datetime:
    if text == "now":
        return floor_time(visit.now)
    if not (text.isascii() and text.isdigit() and len(text) < 8):
        raise BadInputError("choose a start from the list")
    return EPOCH + SLOT * int(text)


def set_light(visit: Visit, form: Mapping[str, str]) -> None:
    if form.get("colour") not in list(Colour) or form.get("minutes", "") not in map(str, MINUTES):
        raise BadInputError("choose a colour and a duration from the lists")
    try:
        amount_kw = float(form["kw"]) if form.get("kw", "").strip() else None
    except ValueError:
        raise BadInputError(f"the power {form['kw'][:40]!r} is no number") from None
    start, site = _start(visit, form.get("start", "")), form.get("site", "").strip()
    request = pb.SetLightRequest(
        community=visit.community,
        section=form.get("section", "").strip(),
        site=site,
        # Made with the page, so that sending the form twice sets one light.
        light_id=f"{stamp(start)} {form.get('form_id', '')}".strip(),
        colour=f"COLOUR_{Colour(form['colour']).name}",
        start=timestamp(start),
        end=timestamp(start + SLOT * (int(form["minutes"]) // 15)),
        amount_kw=amount_kw,
    )
    visit.call(request, pb.SetLightResponse)


def cancel_light(visit: Visit, form: Mapping[str, str]) -> None:
    request = pb.CancelLightRequest(
        community=visit.community,
        section=form.get("section", ""),
        light_id=form.get("light_id", ""),
    )
    visit.call(request, pb.CancelLightResponse)
