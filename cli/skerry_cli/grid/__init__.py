"""What `skerry grid` reads and prints, and the study of a scenario with a network."""
