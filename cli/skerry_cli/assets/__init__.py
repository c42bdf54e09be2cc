"""`skerry assets plan`: its file, its figures and its report."""
