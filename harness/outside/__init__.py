"""Somebody else's solver: its protocol, its process and its checks."""
