"""What an audit found, as a table, as a page and as LaTeX."""
