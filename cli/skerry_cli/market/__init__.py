"""The files and the output of `skerry market`."""
