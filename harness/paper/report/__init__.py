"""What the report says about the paper: findings, its tables and figures, and the evidence for each claim."""
