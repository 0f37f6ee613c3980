"""The functions that `harness` exports, and what they return. The commands call the same ones."""
