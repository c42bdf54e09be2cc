"""What a run prints, and its HTML report."""
