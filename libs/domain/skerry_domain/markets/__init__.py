"""Spot markets: their rules, bids, prices and imbalance."""
