"""Wires a box."""

from contextlib import closing

from skerry_domain.devices import Devices
from skerry_edge.advice import Adviser
from skerry_edge.box import Box
from skerry_edge.broker.agent import Agent
from skerry_edge.broker.wiring import bidding
from skerry_edge.config import BoxConfig
from skerry_edge.modbus import Link
from skerry_edge.sunspec_devices import connect
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import Setpoints
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.topics import box_key


def build(context: Context, config: BoxConfig, devices: Devices | None = None) -> Service:
    """A simulation passes its own devices. Otherwise they are reached over Modbus."""
    links: list[Link] = []
    if devices is None:
        devices, links = connect(config, context.clock, context.settings.cycle)
    agent = Agent(context, config)
    advisers: list[Adviser] = [agent]
    box = Box(context, config, devices, advisers)
    key = box_key(config.community, config.box)
    return Service(
        subscriptions=[Subscription(Setpoints, box.on_setpoints, key, is_urgent=True)],
        timers=[Timer("cycle", context.settings.cycle, Stage.MEASURE, box.cycle)],
        resources=[*map(closing, links), box.in_charge()],
    ) | bidding(agent, key)
