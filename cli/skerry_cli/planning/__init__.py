"""The `skerry plan` studies: their files, answers and reports. See docs/planning.md."""
