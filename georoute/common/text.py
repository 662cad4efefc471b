"""Phrases that messages share."""

from collections.abc import Iterable, Mapping

_MOST_LISTED = 5


def listed(items: Iterable[str]) -> str:
    """a, b and c. A long list ends with how many more there are."""
    names = list(items)
    if len(names) > _MOST_LISTED + 1:
        names[_MOST_LISTED:] = [f"{len(names) - _MOST_LISTED:,} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def percent(share: float) -> str:
    return "under 1%" if 0 < share < 0.01 else f"{min(share, 0.99) if share < 1 else 1:.0%}"


def amounts_text(by_unit: Mapping[str, float]) -> str:
    """As "12 kg, 0.5 m3", without the units of which there is nothing."""
    return ", ".join(f"{amount:.10g} {unit}".strip() for unit, amount in by_unit.items() if amount)


def with_unit(name: str, unit: str) -> str:
    return f"{name}_{unit}" if unit else name


def per_cent(chance: float) -> str:
    return f"{round(100 * chance, 4):g}%"
