"""Runs services, live or in one process, and gives their handlers their turns."""
