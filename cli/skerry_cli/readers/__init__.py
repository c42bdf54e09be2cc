"""Readers for users' meter and price files. `docs/files.md` is the reference."""
