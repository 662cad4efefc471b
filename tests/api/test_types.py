"""What an editor and a type checker can tell a user about the public names."""

import inspect
import os
import re
import subprocess
import sys
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import geopandas as gpd
import networkx as nx
import pandas as pd
import pyproj
import pytest
import shapely

import georoute
from georoute.batches.job_table import PlanArguments
from georoute.common import inputs

ROOT = Path(__file__).parents[2]
SURFACE = (ROOT / "tests/released/surface.txt").read_text(encoding="utf-8")
# Results name these classes, though their modules do not import them until they are needed.
LAZY = {"pd": pd, "gpd": gpd, "shapely": shapely, "nx": SimpleNamespace(MultiDiGraph=list), "Figure": object}
LAZY["folium"] = SimpleNamespace(Map=object)
MISTAKES = [
    "georoute.plan(42)",
    "georoute.plan('stops.csv', 3.5)",
    "georoute.plan('stops.csv', traffic=1)",
    "georoute.plan('stops.csv', depart=[8, 0])",
    "georoute.plan('stops.csv', vehicles=2.5)",
    "georoute.plan('stops.csv', capacity=[60])",
    "georoute.plan('stops.csv', avoid=True)",
    "georoute.plan('stops.csv', seconds='10')",
    "georoute.route(60.1, 24.9)",
    "georoute.replan('plan.json', now=None)",
    "georoute.batch('jobs.csv', cluster=8786)",
    "georoute.batch('jobs.csv', seconds='10')",
    "georoute.load_plan('plan.json').explore(tiles=1)",
    "georoute.plann('stops.csv')",
]


def public_functions():
    """Functions, methods and properties, by name."""
    for name in sorted(set(re.findall(r"(?m)^(\w+\.\w+|[a-z_]+(?=\())", SURFACE))):
        thing = georoute
        for part in name.split("."):
            thing = getattr(thing, part, None)
        thing = thing.func if isinstance(thing, cached_property) else getattr(thing, "fget", thing)
        if inspect.isfunction(thing):
            yield name, thing


def admits_anything(hint):
    is_union = get_origin(hint) in (Union, UnionType)
    return any(map(admits_anything, get_args(hint))) if is_union else hint is Any


FUNCTIONS = dict(public_functions())


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_and_result_has_a_real_type(name):
    hints = get_type_hints(FUNCTIONS[name], localns=LAZY)
    assert set(hints) == {*inspect.signature(FUNCTIONS[name]).parameters, "return"} - {"self"}
    assert not [argument for argument, hint in hints.items() if admits_anything(hint)]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_and_result_is_documented(name):
    function = FUNCTIONS[name]
    text, signature = inspect.getdoc(function), inspect.signature(function)
    arguments = [argument for argument in signature.parameters if argument != "self"]
    assert re.findall(r"(?m)^    (\w+): \S", text.partition("Returns:")[0]) == arguments
    if arguments and signature.return_annotation is not None:
        assert "Returns:" in text


def test_a_batch_takes_the_arguments_of_plan():
    hints = get_type_hints(georoute.plan)
    assert get_type_hints(PlanArguments) == {name: hints[name] for name in hints if name not in ("progress", "return")}


@pytest.mark.parametrize(
    ("protocol", "real"),
    [
        (inputs.Frame, pd.DataFrame),
        (inputs.Array, pd.Series),
        (inputs.Geometry, shapely.Polygon),
        (inputs.Geometries, gpd.GeoSeries),
        (inputs.Geometries, gpd.GeoDataFrame),
        (inputs.Graph, nx.MultiDiGraph),
        (inputs.Projection, pyproj.CRS),
    ],
)
def test_the_real_classes_fit_their_protocols(protocol, real):
    """mypy cannot tell without the libraries' stubs."""
    members = {name for name in vars(protocol) if not name.startswith("_")}
    assert members
    assert members <= set(dir(real))


def test_mypy_accepts_a_users_program_and_rejects_each_mistake(tmp_path):
    installed = ROOT / "build" / "typed" / "georoute"  # where connectors/ and solvers/ lie inside the package
    installed.mkdir(parents=True, exist_ok=True)
    for part in (*(ROOT / "georoute").iterdir(), ROOT / "connectors", ROOT / "solvers"):
        (installed / part.name).unlink(missing_ok=True)
        (installed / part.name).symlink_to(part)
    (tmp_path / "right.py").write_bytes(Path(__file__).with_name("typed_program.py").read_bytes())
    (tmp_path / "wrong.py").write_text("\n".join(["import georoute", *MISTAKES]))
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "right.py", "wrong.py"]
    places = {"MYPYPATH": str(installed.parent), "MYPY_CACHE_DIR": str(installed.parent / "cache")}
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | places, capture_output=True, text=True)
    faults = set(re.findall(r"(?m)^(\S+):(\d+): error", done.stdout))
    assert faults == {("wrong.py", str(line)) for line, _ in enumerate(MISTAKES, 2)}, done.stdout + done.stderr
