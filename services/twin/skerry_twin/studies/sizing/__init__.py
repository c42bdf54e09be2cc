"""Finds the best sizes of PV, batteries and hydrogen over a year."""
