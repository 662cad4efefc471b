"""The names along the streets of the offline map."""

from importlib.resources import files

import pytest
import shapely
from shapely import affinity

import georoute
from georoute.maps.page import drawing_script
from georoute.maps.streets import background
from tests.maps.test_page import AWKWARD, browser, show  # noqa: F401

ARABIC = "شارع النصر"
NOTE_WHAT_IS_WRITTEN = """
window.written = [];
CanvasRenderingContext2D.prototype.fillText = function (text) { written.push([text, this.getTransform().a]) };
"""


@pytest.fixture
def named(town):
    """The high street is mapped block by block, from east to west. No block is as long as its name at zoom 14."""
    picture = "a    b    c    d    e    f\n\n     g    h    i    j\n\n     k                   l"
    ways = {pair: {"highway": "primary", "name": "The Old High Street"} for pair in ("ba", "cb", "dc", "ed", "fe")}
    ways |= {"bgk": {}, "ch": {}, "ghij": {"name": ARABIC}, "kl": {"name": AWKWARD}}
    return town(picture, ways | {"fl": {"highway": "primary", "ref": "B7"}})


@pytest.fixture
def labels_at(show, named):  # noqa: F811
    page = show(named.trip("a", "l").explore())

    def placed(path, zooms):
        scenery = georoute.load_roads(path)._map.scenery()
        layer = "const layer = new StreetLayer(data); return zooms.map(zoom => layer.labelsAt(zoom));"
        data = background(scenery, scenery.network.box)
        return page.evaluate(f"([data, zooms]) => {{\n{drawing_script()}\n{layer}}}", [data, zooms])

    return placed


def test_smaller_roads_are_named_as_the_map_is_zoomed_in(labels_at, named):
    far, middle, near = ({label["text"] for label in labels} for labels in labels_at(named.path, [11, 14, 17]))
    assert far == set()
    assert middle == {"The Old High Street", "B7"}
    assert near == {"The Old High Street", "B7", ARABIC, AWKWARD}


def test_no_two_names_overlap(labels_at):
    for labels in labels_at(files("georoute") / "data" / "helsinki.osm.pbf", [16, 17, 18]):
        boxes = []
        for label in labels:
            x, y, half = label["x"], label["y"], label["width"] / 2
            boxes.append(
                affinity.rotate(shapely.box(x - half, y - 6, x + half, y + 6), label["angle"], use_radians=True)
            )
        assert len(boxes) > 20
        one, other = shapely.STRtree(boxes).query(boxes, "intersects")
        assert (one == other).all()


def test_names_are_written_whole_as_text_and_never_upside_down(show, named):  # noqa: F811
    page = show(named.trip("a", "l").explore())
    page.add_init_script(NOTE_WHAT_IS_WRITTEN)
    page.reload()
    page.wait_for_function("text => written.some(([each]) => each === text)", arg=AWKWARD)
    written = page.evaluate("written")
    assert {ARABIC, "The Old High Street"} <= {text for text, _ in written}
    assert min(rightward for _, rightward in written) >= 0
