"""Owns the portfolio and the meter readings."""
