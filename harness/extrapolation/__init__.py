"""Where a sequence of ever finer results is heading, and how sure that is. No solver is needed for it."""
