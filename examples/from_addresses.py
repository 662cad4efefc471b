"""From a sheet of addresses to a plan, offline."""

from importlib.resources import files

import georoute

data = files("georoute") / "data"
roads = georoute.load_roads(data / "helsinki.osm.pbf")

found = georoute.geocode(data / "helsinki-addresses.csv", roads, explain=True)
print(found[["address", "match", "matched_address"]].to_string(index=False))
print(*found["match_detail"].dropna(), sep="\n")

# Two rows are not found well enough. A position that is typed in wins over the address.
found.loc[found["id"] == "a12", ["lat", "lon"]] = 60.1681, 24.9413
found.loc[found["id"] == "a13", ["lat", "lon"]] = 60.1677, 24.9390

plan = georoute.plan(found, roads, depart="2026-03-03 08:00", seconds=1)
print(plan)
plan.save("addresses.html")
