"""Files that are read a piece at a time, and those with too many road points."""

import bz2
import gzip
import json

import numpy as np
import osmium
import pytest

from georoute.common.errors import InputError
from georoute.common.geo import Box
from georoute.connectors.osm import extract, osm_file, unpacking
from georoute.connectors.osm.overpass_json import read_overpass_file

WAYS = 20_000  # a PBF block holds 8,000
AROUND = Box(44, 8, 46, 10)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """As many roads as buildings, with three points each."""
    folder = tmp_path_factory.mktemp("large")
    for name in ("map.osm.pbf", "map.osm"):
        with osmium.SimpleWriter(folder / name) as writer:
            for node in (1, 2, 3):
                writer.add_node(osmium.osm.mutable.Node(id=node, location=(9 + node / 1000, 45)))
            for way in range(1, WAYS + 1):
                tags = {"highway" if way % 2 else "building": "service", "name": "n"}
                writer.add_way(osmium.osm.mutable.Way(id=way, nodes=[1, 2, 3], tags=tags))
    for ending, packer in (("gz", gzip), ("bz2", bz2)):
        (folder / f"map.osm.{ending}").write_bytes(packer.compress((folder / "map.osm").read_bytes(), 1))
    return folder


@pytest.fixture
def limit(monkeypatch):
    monkeypatch.setattr(unpacking, "_PIECE_BYTES", 50_000)
    return lambda points: [monkeypatch.setattr(module, "MOST_ROAD_POINTS", points) for module in (extract, osm_file)]


@pytest.mark.parametrize("name", ["map.osm.pbf", "map.osm", "map.osm.gz", "map.osm.bz2"])
def test_a_file_at_the_limit_is_read_and_one_past_it_is_refused_unread(folder, limit, monkeypatch, name):
    limit(3 * WAYS // 2)
    roads = osm_file.read_osm_file(folder / name)
    assert roads.way_id.tolist() == list(range(1, WAYS, 2))
    assert not np.isnan(roads.node_lat).any()
    limit(3 * WAYS // 2 - 10)
    monkeypatch.delattr(osm_file, "_read_nodes")
    for area in (None, AROUND):
        with pytest.raises(InputError, match="road points"):
            osm_file.read_osm_file(folder / name, area)


def test_only_the_points_that_are_kept_count(folder, limit):
    limit(10)
    assert not len(osm_file.read_osm_file(folder / "map.osm.pbf", Box(0, 0, 1, 1)).way_id)


def test_a_file_cut_short_in_a_later_piece_is_refused(folder, limit, tmp_path):
    (tmp_path / "cut.pbf").write_bytes((folder / "map.osm.pbf").read_bytes()[:-20])
    with pytest.raises(InputError, match="cut short"):
        osm_file.read_osm_file(tmp_path / "cut.pbf")


@pytest.mark.parametrize("name", ["map.osm.pbf", "map.osm.bz2"])
def test_a_file_that_unpacks_out_of_all_proportion_is_refused(folder, monkeypatch, name):
    monkeypatch.setattr(unpacking, "_HARMLESS_BYTES", 1000)
    monkeypatch.setattr(unpacking, "_MOST_RATIO", 5)
    with pytest.raises(InputError, match="times its size"):
        osm_file.read_osm_file(folder / name)


def test_an_overpass_reply_has_the_same_limit(limit, tmp_path):
    limit(10)
    way = {"type": "way", "id": 1, "nodes": [1, 2] * 6, "tags": {"highway": "service"}}
    (tmp_path / "reply.json").write_text(json.dumps({"elements": [way]}))
    with pytest.raises(InputError, match="12 road points"):
        read_overpass_file(tmp_path / "reply.json")
