"""The box's bidding agent, after SENSIBLE's eBroker. See docs/p2p.md."""
