"""Run the examples of the manual, and write their outputs and pictures into it.

Usage: python -m tools.manual [PAGE…]

An output that is shortened with `...` is left for you to edit, and the exit status is then 1.
"""

import sys
import tempfile
from pathlib import Path

from harness.support.files import write_atomically
from tools.manual import PAGES
from tools.manual.examples import Reader, faults_of, pictures_of


def refresh(page: Path, reader: Reader) -> list[str]:
    """Rewrite what is out of date in a page, and return the faults that are left."""
    text, left = page.read_text(encoding="utf-8"), []
    faults = list(faults_of(text, reader))
    for fault in reversed(faults):
        if fault.span and "..." not in text[slice(*fault.span)]:
            text = text[: fault.span[0]] + fault.printed + text[fault.span[1] :]
        else:
            left.append(f"{page}:{fault.line}: {fault.message}")
    # After a command has failed, the outputs and pictures that follow it may be wrong too.
    if not any(each.is_failed_command for each in faults):
        write_atomically(page, text)
        for picture in pictures_of(page):
            if drawn := reader.picture(picture.name):
                write_atomically(picture, drawn.read_bytes())
    return left[::-1]


def main(names: list[str]) -> int:
    left = []
    for page in [Path(name) for name in names] or PAGES:
        with tempfile.TemporaryDirectory() as folder:
            left += refresh(page, Reader(Path(folder)))
    print(*left, sep="\n")
    return 1 if left else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
