"""Column generation: prices for the shared limits, and a plan that keeps them."""
