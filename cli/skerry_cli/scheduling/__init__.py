"""`skerry schedule`: its file and its answer."""
