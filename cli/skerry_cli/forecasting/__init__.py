"""What `skerry forecast` reads, runs and shows."""
