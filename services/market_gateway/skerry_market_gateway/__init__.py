"""Prices and positions."""
