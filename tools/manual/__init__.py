"""The manual: running its examples, and building its site."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
# The pages whose examples run. The code of CONTRIBUTING.md goes into the project itself, which has a test of its own.
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
