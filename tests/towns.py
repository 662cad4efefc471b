"""Small maps drawn as text. A letter is a node; a column is 50 m and a row 100 m."""

import itertools
import random
import textwrap
from xml.sax.saxutils import quoteattr

import georoute

TUESDAY = "2026-03-03"
_LAT, _LON, _DEGREES_PER_M = 45.0, 9.0, 1 / 111_195


def position(east_m, south_m):
    return round(_LAT - south_m * _DEGREES_PER_M, 7), round(_LON + east_m * _DEGREES_PER_M * 2**0.5, 7)


class Town:
    """`ways` maps a way's nodes to its tags. A restriction is (kind, from, via node or [ways], to[, tags])."""

    _files = itertools.count()

    def __init__(self, folder, picture, ways, nodes=None, restrictions=()):
        self.places = picture
        if isinstance(picture, str):
            rows = enumerate(textwrap.dedent(picture).strip("\n").splitlines())
            self.places = {c: position(50 * x, 100 * y) for y, row in rows for x, c in enumerate(row) if c.isalpha()}
        self.ways = {way: {"highway": "residential"} | tags for way, tags in ways.items()}
        self.nodes, self.restrictions = nodes or {}, restrictions
        self.path = folder / f"town-{next(self._files)}.osm"
        self.path.write_text(self._xml(), encoding="utf-8")

    @classmethod
    def grid(cls, folder, size=8, seed=0, restrictions=0):
        """Blocks of about 300 m, with roads of all classes and some one-way streets inside."""
        rng = random.Random(seed)
        name = {cell: chr(0x4E00 + index) for index, cell in enumerate(itertools.product(range(size), repeat=2))}
        places = {n: position(300 * x + rng.uniform(0, 90), 300 * y + rng.uniform(0, 90)) for (x, y), n in name.items()}
        ways = {}
        for (x, y), here in name.items():
            for there in filter(None, (name.get((x + 1, y)), name.get((x, y + 1)))):
                inside = 0 < x < size - 1 and 0 < y < size - 1
                oneway = rng.choice(["no", "no", "no", "yes", "-1"]) if inside else "no"
                ways[here + there] = {
                    "highway": rng.choice(["residential", "tertiary", "primary"]),
                    "oneway": oneway,
                }
        rules = []
        while len(rules) < restrictions:
            first, via, last = rng.sample(sorted(ways), 3)
            if corner := set(first) & set(last):
                rules.append((rng.choice(["no_left_turn", "only_straight_on"]), first, corner.pop(), last))
            elif set(first) & set(via) and set(via) & set(last):
                rules.append(("no_u_turn", first, [via], last))
        return cls(folder, places, ways, restrictions=rules)

    def at(self, spot, share=0.5):
        """A node's position, or with two nodes a point between them."""
        if not isinstance(spot, str):
            return spot
        (lat_a, lon_a), (lat_b, lon_b) = self.places[spot[0]], self.places[spot[-1]]
        return lat_a + share * (lat_b - lat_a), lon_a + share * (lon_b - lon_a)

    def trip(self, origin, destination, roads=None, **options):
        options = {"traffic": "none", "depart": f"{TUESDAY} 08:00"} | options
        return georoute.route(self.at(origin), self.at(destination), roads or self.path, **options)

    def drive(self, origin, destination, **options):
        """The nodes passed, as text."""
        return "".join(map(chr, self.trip(origin, destination, **options).osm_nodes))

    def stops(self, count, seed=0, **columns):
        """A depot and stops along the ways. Each further column is a function of a random generator."""
        rng = random.Random(seed)
        rows = []
        for index in range(count + 1):
            lat, lon = self.at(rng.choice(sorted(self.ways)), rng.uniform(0.1, 0.9))
            cells = {name: make(rng) for name, make in columns.items()} if index else {}
            rows.append({"id": f"s{index}" if index else "depot", "lat": lat, "lon": lon, **cells})
        return rows

    def elements(self):
        """As Overpass lists them."""
        way_id = {way: index for index, way in enumerate(self.ways, 1)}
        for name, (lat, lon) in self.places.items():
            yield {"type": "node", "id": ord(name), "lat": lat, "lon": lon, "tags": self.nodes.get(name, {})}
        for way, tags in self.ways.items():
            yield {
                "type": "way",
                "id": way_id[way],
                "nodes": list(map(ord, way)),
                "tags": {k: v for k, v in tags.items() if v},
            }
        for index, (kind, start, via, end, *more) in enumerate(self.restrictions, 1):
            roles = [*(("from", way) for way in start.split()), *(("to", way) for way in end.split())]
            roles += [("via", way) for way in via] if isinstance(via, list) else []
            members = [{"type": "way", "ref": way_id.get(way, 9999), "role": role} for role, way in roles]
            members += [{"type": "node", "ref": ord(via), "role": "via"}] if isinstance(via, str) else []
            tags = {"type": "restriction"} | ({"restriction": kind} if kind else {}) | (more[0] if more else {})
            yield {"type": "relation", "id": index, "members": members, "tags": tags}

    def _xml(self):
        lines = []
        for item in self.elements():
            where = f' lat="{item["lat"]}" lon="{item["lon"]}"' if "lat" in item else ""
            lines.append(f'<{item["type"]} id="{item["id"]}"{where}>')
            lines += [f'<nd ref="{node}"/>' for node in item.get("nodes", ())]
            lines += [
                f'<member type="{m["type"]}" ref="{m["ref"]}" role="{m["role"]}"/>' for m in item.get("members", ())
            ]
            lines += [f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in item["tags"].items()]
            lines.append(f"</{item['type']}>")
        return '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>\n"
