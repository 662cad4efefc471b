"""A stored plan, damaged in one place at a time."""

import json


def places_in(value, path=()):
    """The path to each key, and to the first item of each list."""
    for key in value if isinstance(value, dict) else [0][: len(value)] if isinstance(value, list) else ():
        yield (*path, key)
        yield from places_in(value[key], (*path, key))


def damages(document, file, spared=()):
    """Writes the file with each key deleted, and then of another type, and yields that key."""
    text = json.dumps(document)
    for *parents, last in (place for place in places_in(document) if place not in spared):
        for is_deleted in (True, False):
            holder = damaged = json.loads(text)
            for key in parents:
                holder = holder[key]
            holder.pop(last) if is_deleted else holder.__setitem__(last, [{}])
            file.write_text(json.dumps(damaged), encoding="utf-8")
            yield last
