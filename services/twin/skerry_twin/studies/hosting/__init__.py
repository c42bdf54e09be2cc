"""Finds how much new generation or charging a network can take."""
