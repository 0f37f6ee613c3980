"""Measurements of the harness itself. They are run from a clone and are not installed."""
