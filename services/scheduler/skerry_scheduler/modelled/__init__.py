"""Plans sites with modelled assets as one mixed-integer programme. See docs/assets.md."""
