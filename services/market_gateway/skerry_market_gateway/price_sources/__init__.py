"""Clients of the services that publish day-ahead prices. docs/prices.md has their rules."""
