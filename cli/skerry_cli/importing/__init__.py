"""Sends files to a running system."""
