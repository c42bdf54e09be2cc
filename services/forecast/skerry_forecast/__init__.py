"""Quantile forecasts of load and PV."""
