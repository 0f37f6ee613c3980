"""Somebody else's numbers."""
