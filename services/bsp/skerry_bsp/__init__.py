"""Traffic lights, baselines, deviations and proof of delivery."""
