"""The files and the output of `skerry market`, `skerry imbalance` and `skerry prices`."""
