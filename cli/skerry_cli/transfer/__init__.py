"""Readings and prices from files to a running system, and readings back."""
