import json

import geopandas
import pytest
import shapely

from georoute.connectors.exports.gis import write_geojson


@pytest.mark.parametrize(
    ("line", "parts"),
    [
        ([(179, 10), (-177, 14)], [[[179, 10], [180, 11]], [[-180, 11], [-177, 14]]]),
        (
            [(-179, 0), (179, 2), (-179, 4)],
            [[[-179, 0], [-180, 1]], [[180, 1], [179, 2], [180, 3]], [[-180, 3], [-179, 4]]],
        ),
        ([(179, 0), (180, 1), (-180, 1), (-179, 2)], [[[179, 0], [180, 1]], [[-180, 1], [-179, 2]]]),
        ([(-1, 0), (1, 0)], [[[-1, 0], [1, 0]]]),
    ],
)
def test_geojson_is_cut_at_the_antimeridian(tmp_path, line, parts):
    layer = geopandas.GeoDataFrame(geometry=[shapely.LineString(line), None], crs=4326)
    write_geojson({"legs": layer}, "", tmp_path / "plan.geojson")
    written, missing = (each["geometry"] for each in json.loads((tmp_path / "plan.geojson").read_text())["features"])
    assert shapely.geometry.shape(written).equals(shapely.MultiLineString(parts))
    assert (written["type"], missing) == ("MultiLineString" if len(parts) > 1 else "LineString", None)
