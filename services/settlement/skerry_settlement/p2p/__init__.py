"""Checks the members' contracts against the meters, and settles them. See docs/p2p.md."""
