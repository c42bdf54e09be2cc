"""Time slots, the portfolio, traffic lights and allocation. No I/O."""
