"""Stored tables: reading, comparing and updating them."""
