from pathlib import Path

import pytest

from tests.service.servers import serving


@pytest.fixture(scope="session")
def client(grid):
    with serving(grid.path) as own:
        yield own


@pytest.fixture(scope="session")
def day(grid):
    """A body for /api/plans."""
    return {"stops": grid.stops(12, demand=lambda rng: 1), "vehicles": 3, "capacity": 5, "depart": "2026-03-03 08:00"}


@pytest.fixture
def endless(day):
    return day | {"seconds": 200}


@pytest.fixture
def opened_files(monkeypatch):
    """The names of the files that any thread opens or looks for through pathlib."""
    names = []

    def recording(method):
        return lambda path, *args, **kwargs: names.append(path.name) or method(path, *args, **kwargs)

    for name in ("open", "stat"):
        monkeypatch.setattr(Path, name, recording(getattr(Path, name)))
    return names
