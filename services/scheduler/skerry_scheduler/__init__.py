"""Plans the fleet and bids what follows from the plan."""
