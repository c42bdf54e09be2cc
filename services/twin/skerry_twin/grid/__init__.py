"""The grid twin: power flows on a network, and what follows from them. See docs/grid.md."""
