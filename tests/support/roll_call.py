"""A stand-in for the scheduler. Every second it publishes, for each community, its process id."""

import os
from datetime import timedelta

import numpy as np

from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import Bid
from skerry_runtime.process.live import run
from skerry_runtime.process.program import Program
from skerry_runtime.service import Service
from skerry_runtime.settings import Settings


def build(context):
    def answer(fleet):
        now = context.clock.now()
        context.bus.publish(
            Bid(fleet.community, now, now.date(), now, np.array([os.getpid()], float))
        )

    timer = Timer("roll call", timedelta(seconds=1), Stage.MEASURE, context.for_each_fleet(answer))
    return Service(subscriptions=[context.follow_portfolios()], timers=[timer])


if __name__ == "__main__":
    run(Program("scheduler", build, 1, shares_partitions=True), Settings.load())
