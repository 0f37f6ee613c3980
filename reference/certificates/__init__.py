"""Facts about the matrices and the steps, proven in exact and in ball arithmetic."""
