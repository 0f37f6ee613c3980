"""What a run finds: the result of a check, and the document that holds them all."""
