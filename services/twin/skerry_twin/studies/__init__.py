"""The calculations behind `skerry plan`. See docs/planning.md."""
