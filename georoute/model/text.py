"""Phrases that messages share."""

from collections.abc import Iterable

_MOST_LISTED = 5


def listed(items: Iterable[str]) -> str:
    """a, b and c. A long list ends with how many more there are."""
    names = list(items)
    if len(names) > _MOST_LISTED + 1:
        names[_MOST_LISTED:] = [f"{len(names) - _MOST_LISTED:,} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
