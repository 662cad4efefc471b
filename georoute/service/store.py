"""What the service keeps for a while."""

import threading
from collections.abc import Callable
from time import monotonic
from typing import Generic, TypeVar

Item = TypeVar("Item")


class Store(Generic[Item]):
    """Keeps the `most` items that were last used, each for `hours` after its last use. Busy items are never dropped."""

    def __init__(
        self,
        most: int,
        hours: float,
        *,
        is_busy: Callable[[Item], bool] = lambda _: False,
        on_drop: Callable[[Item], object] = lambda _: None,
    ) -> None:
        self._most, self._seconds, self._is_busy, self._on_drop = most, 3600 * hours, is_busy, on_drop
        self._items: dict[str, tuple[float, Item]] = {}  # the least recently used first
        self._lock = threading.RLock()

    def put(self, key: str, item: Item) -> None:
        with self._lock:
            self._items.pop(key, None)
            self._items[key] = monotonic(), item
            self.drop_old()

    def get(self, key: str) -> Item | None:
        with self._lock:
            self.drop_old()
            if key not in self._items:
                return None
            self.put(key, item := self._items[key][1])
            return item

    def drop(self, key: str) -> None:
        with self._lock:
            if key in self._items:
                self._on_drop(self._items.pop(key)[1])

    def clear(self) -> None:
        with self._lock:
            for key in list(self._items):
                self.drop(key)

    def values(self) -> list[Item]:
        with self._lock:
            return [item for _, item in self._items.values()]

    def drop_old(self) -> None:
        with self._lock:
            idle = [(key, used) for key, (used, item) in self._items.items() if not self._is_busy(item)]
            for rank, (key, used) in enumerate(reversed(idle)):
                if rank >= self._most or monotonic() - used > self._seconds:
                    self.drop(key)
