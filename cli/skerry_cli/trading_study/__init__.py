"""`skerry simulate` for a scenario that compares ways to trade."""
