"""Choosing cases and running them, in this process, on others or on a cluster."""
