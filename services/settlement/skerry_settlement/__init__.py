"""Bills from metered energy."""
