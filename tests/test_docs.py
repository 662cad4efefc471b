"""The commands and snippets in the README and the docs, run on the demo's map."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

import georoute
from georoute.common.files import BUNDLED

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def offline_commands(page):
    lines = (shlex.split(line, comments=True) for block in blocks(page, "sh") for line in block.splitlines())
    return [words[1:] for words in lines if words[:1] == ["georoute"] and "--cluster" not in words]


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Those that the docs speak of."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QGIS_CUSTOM_CONFIG_PATH", str(tmp_path / "qgis"))
    shutil.copy(BUNDLED / "helsinki.osm.pbf", "city.osm.pbf")
    shutil.copy(ROOT / "tests/released/demo-format-1.json", "plan.json")
    stops = pd.read_csv(BUNDLED / "helsinki-stops.csv", dtype=str)
    for name in ("stops.csv", "north.csv"):
        stops[:12].to_csv(name, index=False)
    shutil.copy(BUNDLED / "helsinki-addresses.csv", "addresses.csv")
    Path("register.csv").write_text("street,number,lat,lon\nSofiankatu,4,60.1683,24.9523\n")
    stops[1:3].assign(id=["new 1", "new 2"]).to_csv("extra.csv", index=False)
    for name in ("speeds.csv", "live.csv"):
        stops[["lat", "lon"]].assign(speed_kmh=9).to_csv(name, index=False)
    pairs = pd.MultiIndex.from_product([stops["id"][:12]] * 2, names=["from", "to"])
    pd.DataFrame({"driving_s": 120, "distance_m": 900}, pairs).to_csv("times.csv")
    Path("table.json").write_text(json.dumps({"durations": [[120] * 12] * 12, "distances": [[900] * 12] * 12}))
    ends = stops[["lat", "lon"]].add_prefix("from_").join(stops[["lat", "lon"]].shift().add_prefix("to_"))
    ends.assign(depart="2026-03-03 09:00", duration_s=300).to_csv("trips.csv", index=False)
    Path("bikes.csv").write_text("id,count,profile\nbike,2,bike\n")
    Path("order.csv").write_text("vehicle,id\n" + "".join(f"1,{stop}\n" for stop in stops["id"][1:12]))
    Path("lc103.txt").write_text("2 3 1\n0 0 0 0 0 99 0 0 0\n1 3 4 2 0 99 1 0 2\n2 2 3 -2 0 99 1 1 0\n")
    Path("jobs.csv").write_text(blocks(ROOT / "docs/scale.md", "csv")[0])
    Path("request.json").write_text(blocks(ROOT / "docs/vroom.md", "json")[0])


@pytest.mark.parametrize("page", [page for page in PAGES if offline_commands(page)], ids=lambda page: page.name)
def test_the_commands_run(page, files, run):
    for words in offline_commands(page):
        status, out, err = run(*words)
        assert (status, "Wrote" in out) == (0, True), err


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_the_snippets_make_a_plan(page, files):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    if page.name == "vroom.md":
        assert names["reply"]["summary"]["unassigned"] == 0
    else:
        assert names["plan"].summary["served"] == 11


def test_the_table_of_factors_is_read(files):
    Path("factors.csv").write_text(blocks(ROOT / "docs/traffic.md", "csv")[0])
    assert "factors from factors.csv" in repr(georoute.load_traffic("factors.csv", "city.osm.pbf"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_options_exist(page):
    text = page.read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists()
        headings = re.findall(r"(?m)^#+ (.*)", linked.read_text(encoding="utf-8")) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    options = set(re.findall(r"--[a-z-]+", (ROOT / "tests/released/surface.txt").read_text(encoding="utf-8")))
    of_benchmarks = {"--seeds", "--details", "--list"}
    assert set(re.findall(r"(?<=[ `])--[a-z][a-z-]+", text)) <= options | of_benchmarks | {"--help"}
