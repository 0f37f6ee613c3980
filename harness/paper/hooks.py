"""What the harness asks of the paper. `harness.running.extension` says when."""

from harness.paper.bearings import bear

__all__ = ["bear"]
