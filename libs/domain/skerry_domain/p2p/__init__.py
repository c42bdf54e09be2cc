"""Trade among a community's members: its terms, the auction, and delivery. See docs/p2p.md."""
