"""The search for the method that gave a table's digits."""
