"""Wires a box."""

from contextlib import ExitStack

from skerry_domain.devices import Devices
from skerry_domain.slots import SLOT
from skerry_edge import watchdog
from skerry_edge.access import Access, DirectAccess
from skerry_edge.advice import Adviser
from skerry_edge.box import Box
from skerry_edge.broker.agent import Agent
from skerry_edge.broker.wiring import bidding
from skerry_edge.config import BoxConfig
from skerry_edge.drivers.connecting import connect
from skerry_edge.platform_clock import PlatformClock
from skerry_runtime.bus.topics import box_key
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import BoxPlan, Setpoints
from skerry_runtime.service import Context, Service, Subscription


def build(context: Context, config: BoxConfig, devices: Devices | None = None) -> Service:
    """A simulation passes its own devices. Otherwise they are reached over Modbus."""
    clock, cycle, at_stop = context.clock, context.settings.cycle, ExitStack()
    access: Access
    if devices is None:
        access = modbus = connect(config, clock, cycle, is_live=context.waiting is not None)
        at_stop.callback(modbus.close)
    else:
        access = DirectAccess(devices, clock)
    agent = Agent(context, config)
    advisers: list[Adviser] = [agent]
    box = Box(context, config, access, advisers)
    at_stop.callback(box.instructions.save, always=True)
    key = box_key(config.community, config.box)
    service = Service(
        subscriptions=[
            Subscription(Setpoints, box.on_setpoints, key, is_urgent=True, lasts=2 * SLOT),
            Subscription(BoxPlan, box.instructions.take_plan, key),
        ],
        timers=[Timer("cycle", cycle, Stage.MEASURE, box.cycle)],
        resources=[at_stop],
    ) | bidding(agent, key)
    if isinstance(clock, PlatformClock):
        timer = Timer("clock", SLOT, Stage.DECIDE, clock.save)
        service |= Service(timers=[timer], resources=[clock.kept_right()])
    if watchdog.is_watched():
        service |= Service(
            timers=[Timer("watchdog", watchdog.PERIOD, Stage.MEASURE, watchdog.feed)]
        )
    return service
