"""Sets of spans, each a start and an end that it does not include."""

from collections.abc import Iterable
from math import ceil

Span = tuple[int, int]


def united(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch or overlap made one, and without the empty ones."""
    result: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if result and start <= result[-1][1]:
            start, earlier_end = result.pop()
            end = max(end, earlier_end)
        result.append((start, end))
    return result


def within(spans: Iterable[Span], start: int, end: int) -> list[Span]:
    return united((max(first, start), min(last, end)) for first, last in spans)


def equal_parts(span: range, longest: int) -> list[range]:
    length = max(ceil(len(span) / max(ceil(len(span) / longest), 1)), 1)
    return [span[first : first + length] for first in range(0, len(span), length)]
