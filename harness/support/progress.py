"""Progress of long work, on standard error."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

_SECONDS_BETWEEN_LINES = 5

Item = TypeVar("Item")


def with_progress(items: Iterable[Item], total: int, noun: str) -> Iterator[Item]:
    """Show a bar on a terminal, and elsewhere a line every few seconds."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import track

        yield from track(items, noun, total, console=Console(stderr=True), transient=True)
        return
    last = time.monotonic()
    for done, item in enumerate(items, 1):
        if done == total or time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            print(f"{done} of {total} {noun}", file=sys.stderr, flush=True)
            last = time.monotonic()
        yield item


def ticker(noun: str, shown: bool) -> Callable[[Item], Item]:
    """For work whose total is not known: return a function that passes each item on, and now and then says how many."""
    last, done = time.monotonic(), 0

    def tick(item: Item) -> Item:
        nonlocal last, done
        done += 1
        if shown and time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            print(f"{done} {noun}", file=sys.stderr, flush=True)
            last = time.monotonic()
        return item

    return tick
