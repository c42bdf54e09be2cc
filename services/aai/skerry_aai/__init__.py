"""Identities, tokens and policies."""
