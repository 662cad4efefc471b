"""Damaged and read-only caches."""

import numpy as np
import pytest

import georoute
from georoute.common import cache
from georoute.native.kernel import kernel
from tests.towns import Town

DAMAGE = {
    "emptied": lambda whole: b"",
    "cut short": lambda whole: whole[:-9],
    "zeroed": lambda whole: bytes(len(whole)),
    "a block lost": lambda whole: whole[:200] + bytes(512) + whole[712:],
    "a bit flipped": lambda whole: whole[:900] + bytes([whole[900] ^ 4]) + whole[901:],
}


def doubled(number):
    return 2 * number


def tripled(number):
    return 3 * number


def compiles(function):
    """Whether a new process would have to compile it."""
    compiled = kernel(function)
    assert compiled(7) == function(7)
    return bool(compiled.stats.cache_misses)


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_kernel_is_compiled_again(cold_cache, damage):
    assert [compiles(doubled), compiles(doubled)] == [True, False]
    (saved,) = cold_cache.rglob("*.nbc")
    saved.write_bytes(DAMAGE[damage](saved.read_bytes()))
    assert [compiles(doubled), compiles(doubled)] == [True, False]


def test_one_kernel_is_not_run_for_another(cold_cache):
    assert compiles(doubled)
    assert compiles(tripled)
    first, second = sorted(cold_cache.rglob("*.nbc"))
    second.write_bytes(first.read_bytes())
    assert compiles(tripled)


def test_no_flipped_bit_changes_what_is_read(cold_cache):
    path, content = cache.cache_path("topic", "file"), np.random.default_rng(1).bytes(60)
    cache.write_cached(path, content)
    whole = path.read_bytes()
    assert cache.read_cached(path) == content
    for at in range(len(whole)):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        assert cache.read_cached(path) in (None, content)


def test_a_network_with_a_damaged_array_header_is_rebuilt(cold_cache, tmp_path):
    city = Town.grid(tmp_path, 30)
    edges = len(georoute.load_roads(city.path)._map.network().tail)
    (saved,) = cold_cache.glob("networks/*")
    shape, shorter = (f"({count:4},)".encode() for count in (edges, 1))
    assert shape in saved.read_bytes()
    saved.write_bytes(saved.read_bytes().replace(shape, shorter))
    assert len(georoute.load_roads(city.path)._map.network().tail) == edges


def test_a_read_only_cache_is_read_without_a_warning(cold_cache, grid, monkeypatch, caplog):
    def refuse(path):
        raise PermissionError(path)

    assert compiles(doubled)
    georoute.load_roads(grid.path)
    monkeypatch.setattr(cache, "replacing", refuse)  # since root may write whatever the permissions
    caplog.set_level("INFO")
    caplog.clear()
    assert not compiles(doubled)
    georoute.load_roads(grid.path)
    assert not caplog.text
    assert compiles(tripled)
    assert "Cannot write to" in caplog.text
