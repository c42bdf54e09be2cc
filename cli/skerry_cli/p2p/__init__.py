"""What `skerry p2p` reads, runs and prints."""
