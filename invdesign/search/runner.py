"""Runs the steps of a search: here or on a cluster, with progress, and remembering what is done."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any


class Runner:
    """A search is a fixed sequence of pure steps whose results are plain data, so replaying them resumes it."""

    def map(self, stage: str, step: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        """`step(item)` for each item, in order. Results are made of lists, dicts, numbers and strings."""
        return map(step, items)

    def report_best(self, text: str) -> None:
        """Show the best so far."""
