"""What several services each work out about the fleet and its devices."""
