"""Takes back, after a restore, the lights that bsp has published since."""

from typing import Any

from skerry_bsp.traffic_lights import TrafficLights
from skerry_runtime.events import FlexibilityRequests, GridState
from skerry_runtime.service import Context, Subscription


def build(context: Context) -> list[Subscription[Any]]:
    def on_requests(event: FlexibilityRequests) -> None:
        # What vess holds, so that bsp sends its own again wherever they differ.
        context.keep_latest(event)

    return [
        Subscription(GridState, TrafficLights(context).take_back),
        Subscription(FlexibilityRequests, on_requests),
    ]
