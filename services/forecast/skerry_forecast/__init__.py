"""Quantile forecasts of load, PV, wind and price."""
