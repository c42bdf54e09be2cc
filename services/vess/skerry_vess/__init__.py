"""The fleet seen as one storage; splits requests into setpoints."""
