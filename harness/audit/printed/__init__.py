"""A table of somebody's quenching times or critical lengths."""
