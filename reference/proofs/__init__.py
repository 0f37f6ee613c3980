"""The checker of proven bounds. It trusts nothing in a witness. Its theorem is in docs/mathematics/theorem.md."""
