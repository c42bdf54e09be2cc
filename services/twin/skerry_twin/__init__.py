"""Plays the outside world: homes, devices and the DSO."""
