"""The `skerry` command, the local stack and the demo."""
