"""The lemmas of section 3 and our corrected ones, in floats: their hypotheses, and their conclusions on a case."""
