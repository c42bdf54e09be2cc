"""Turns a pandapower file into a network that gives the results of its `runpp`."""
