"""The members' own market: signed orders in, contracts out. See docs/p2p.md."""
