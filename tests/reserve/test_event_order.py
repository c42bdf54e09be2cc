"""No setpoint breaks a light, however the topics overtake each other or repeat themselves."""

from collections import deque
from contextlib import suppress
from datetime import timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from skerry_domain.arrays import open_bounds
from skerry_domain.errors import BadInputError
from skerry_domain.slots import SLOT, floor_time
from skerry_runtime.calls.wire import moment_of, timestamp
from skerry_runtime.events import FlexibilityRequests, Setpoints
from skerry_runtime.stubs.bsp.v1 import bsp_pb2, tso_pb2
from support.plants import listen
from support.reserve import RESTING, awarded, pool, product, span

# What each colour allows, from the baseline and by 3 kW for red, as docs/dso.md tables it.
ALLOWED = {
    "GREEN": (None, None),
    "YELLOW_UP": (None, 0),
    "YELLOW_DOWN": (0, None),
    "RED_UP": (None, -3),
    "RED_DOWN": (3, None),
    "BLOCKED": (0, 0),
}
PLACES = {("east", ""): "ab", ("west", "c"): "c"}
SECTIONS = [{"id": "feeder"}, *({"id": name, "parent": "feeder"} for name in ("east", "west"))]

places, ahead = st.sampled_from(list(PLACES)), st.integers(0, 1)
actions = st.one_of(
    st.tuples(st.just("set"), places, st.sampled_from(list(ALLOWED)), ahead),
    st.tuples(st.just("set"), places, st.sampled_from(["RED_UP", "RED_DOWN"]), st.just(0)),
    st.tuples(st.just("cancel"), places),
    st.tuples(st.just("activate"), st.sampled_from(["up", "down"]), ahead),
    st.tuples(st.just("fault"), st.sampled_from("abcd")),
    st.tuples(st.just("quarter")),
)


class UnrulyBus(deque):
    """Keeps each topic's order, as Kafka does, but holds topics back and repeats old events."""

    def __init__(self, random, clock):
        super().__init__()
        self.random, self.clock, self.delivered = random, clock, []
        self.is_draining = False

    def __bool__(self):
        return len(self) > 0 and (self.is_draining or self.random.random() < 0.9)

    def popleft(self):
        old = [event for when, event in self.delivered if when < self.clock.now()]
        if old and self.random.random() < 0.15:
            return self.random.choice(old)
        kind = type(self.random.choice(self))
        event = next(one for one in self if type(one) is kind)
        self.remove(event)
        self.delivered.append((self.clock.now(), event))
        return event


def act(replay, number, kind, *values):
    system, running = replay.system, floor_time(replay.system.clock.now())
    system.clock.move_to(system.clock.now() + timedelta(seconds=1))
    if kind == "quarter":
        return system.advance(running + SLOT)
    if kind == "fault":
        device = replay.world.devices[values[0], "battery"]
        device.is_online = not device.is_online
        return None
    if kind == "cancel":
        request = bsp_pb2.CancelLightRequest(section=values[0][0], light_id="x")
    elif kind == "set":
        (section, site), colour, _ = values
        amount = 3 if colour.startswith("RED") else None
        request = bsp_pb2.SetLightRequest(
            section=section,
            site=site,
            light_id="x",
            revision=number,
            colour=f"COLOUR_{colour}",
            amount_kw=amount,
        )
    else:
        bid = f"{values[0]}/2025-03-03T04:00Z"
        request = tso_pb2.ActivateRequest(activation_id=str(number), bid_id=bid, power_mw=0.008)
    if kind != "cancel":
        request.start.CopyFrom(timestamp(running + SLOT * values[-1]))
        request.end.CopyFrom(timestamp(running + SLOT * (values[-1] + 2)))
    request.community = "test"
    with suppress(BadInputError):
        system.call(request, None)
    return None


def lit_bounds(replay):
    """By sites and quarter-hour, from what the DSO is told of its lights."""
    listed = replay.system.call(bsp_pb2.ListLightsRequest(**span(0, 24)), None)
    bounds = {}
    for light in listed.lights:
        low, high = open_bounds(*ALLOWED[bsp_pb2.Colour.Name(light.colour)[7:]])
        for slot in light.slots:
            place = PLACES[light.section, light.site], moment_of(slot.start)
            bounds[place] = slot.baseline_kw + low, slot.baseline_kw + high
    return bounds


def check(event, bounds):
    for (sites, start), (low, high) in bounds.items():
        own = [one for one in event.setpoints if one.site in sites and one.valid_from == start]
        envelopes = [open_bounds(one.min_draw_kw, one.max_draw_kw) for one in own]
        if envelopes:
            least, most = map(sum, zip(*envelopes, strict=True))
            assert low - 1e-6 <= least <= most <= high + 1e-6


@settings(max_examples=30)
@given(st.lists(actions, min_size=2, max_size=8), st.randoms(use_true_random=True))
def test_no_setpoint_breaks_a_light_once_vess_has_heard_of_it(sent, random):
    sites = [{"section": name, "assets": [RESTING]} for name in ("east", "east", "west", "west")]
    community = pool(*sites, products=[product(), product("down")], more={"sections": SECTIONS})
    replay = awarded(community, load_kw=[2, 0.5, 1.5, 1], history_load_kw=1)
    system = replay.system
    bus = system._queue = UnrulyBus(random, system.clock)
    heard, setpoints, publish = listen(replay, FlexibilityRequests), [], system.publish
    # The lights as they stood from each moment on.
    history = []

    def watched(event):
        if isinstance(event, Setpoints):
            setpoints.append(event)
            if heard:
                latest = max(one.issued_at for one in heard)
                check(event, next((lit for when, lit in history[::-1] if when <= latest), {}))
        publish(event)

    # Listeners run in order, and this one must know of an event before vess acts on it.
    system._subscriptions[FlexibilityRequests].reverse()
    system.publish = watched
    for number, action in enumerate(sent, 1):
        act(replay, number, *action)
        history.append((system.clock.now(), lit_bounds(replay)))
        system.settle()
    bus.is_draining = True
    system.settle()
    for event in setpoints[-1:]:
        check(event, lit_bounds(replay))
