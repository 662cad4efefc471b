"""Seeded random requests that use every key of VROOM's format, and VROOM itself to answer and check them."""

import json
import multiprocessing
import tempfile
from pathlib import Path
from random import Random

import numpy as np

HOUR = 3600
_QUICKLY = "-x", "0", "-t", "1"


def random_request(seed, most_tasks=60):
    """Each key but `steps` is used by about half of the requests, for some of their tasks or vehicles."""
    random = Random(seed)
    used = {}

    def uses(key, share=1.0):
        return used.setdefault(key, random.random() < 0.55) and random.random() < share

    tasks, units = random.randint(6, most_tasks), random.choice((0, 1, 1, 2, 3))
    size, zero = max(4, int(tasks * random.uniform(0.7, 1.5))), random.choice((0, 8 * HOUR, 1_772_524_800))
    points = np.array([[random.uniform(0, 15_000), random.uniform(0, 15_000)] for _ in range(size)])

    def amount(least, most):
        return [random.randint(least, most) for _ in range(units)]

    def windows(first, last, most):
        count = random.randint(1, most)
        ends = sorted(random.sample(range(zero + first, zero + last, 60), 2 * count))
        return [ends[index : index + 2] for index in range(0, 2 * count, 2)]

    def some(**keys):
        """Each is (share, value)."""
        return {key: value for key, (share, value) in keys.items() if uses(key, share)}

    def place(key):
        index = random.randrange(size if key == "location" else 3)
        return {f"{key}_index": index} | ({key: (points[index] / 1e5 + 9).round(6).tolist()} if seed % 2 else {})

    def task(number):
        return {"id": number, **place("location")} | some(
            description=(0.5, f"task {number}"),
            setup=(0.6, random.randrange(0, 400)),
            service=(0.9, random.randrange(0, 900)),
            setup_per_type=(0.4, {"van": random.randrange(0, 600)}),
            service_per_type=(0.4, {random.choice(("van", "lorry")): random.randrange(0, 1200)}),
            time_windows=(0.7, windows(0, 9 * HOUR, 3)),
        )

    def shared():
        return some(skills=(0.4, random.sample(range(4), random.randint(1, 2))), priority=(0.5, random.randint(0, 100)))

    def job(number):
        loads = some(pickup=(0.4, amount(0, 6))) | {"delivery": amount(0, 9)}
        return task(number) | shared() | ({} if not units else some(amount=(0.2, amount(1, 9))) or loads)

    def shipment(number):
        return (
            {"pickup": task(number), "delivery": task(number)} | shared() | ({"amount": amount(1, 9)} if units else {})
        )

    def pause(number):
        own = some(max_load=(0.5 * bool(units), amount(5, 30)), description=(0.5, "rest"))
        hours = windows((2 + 3 * number) * HOUR, (4 + 3 * number) * HOUR, 2)
        return {"id": number, "service": random.randrange(0, 2400), "time_windows": hours} | own

    def vehicle(number):
        ends = random.choice((["start"], ["end"])) if uses("open", 0.4) else ["start", "end"]
        own = {
            "id": number,
            "profile": random.choice(profiles),
            "skills": random.sample(range(4), random.randint(2, 4)),
        }
        costs = some(
            fixed=(0.8, random.randrange(5000)),
            per_hour=(0.7 * ("costs" not in matrices[own["profile"]]), random.randrange(1000, 7000)),
            per_task_hour=(0.7, random.randrange(3000)),
            per_km=(0.7 * has_distances, random.randrange(200)),
        )
        own |= {key: value for end in ends for key, value in place(end).items()} | ({"costs": costs} if costs else {})
        own |= {"capacity": amount(15, 70)} if units else {}
        if random.random() < 0.85:
            own["time_window"] = [zero + random.randrange(2 * HOUR), zero + random.randrange(7 * HOUR, 11 * HOUR)]
        return own | some(
            description=(0.5, f"vehicle {number}"),
            type=(0.8, random.choice(("van", "lorry"))),
            breaks=(0.7, [pause(index) for index in range(random.randint(1, 2))]),
            speed_factor=(0.6, random.choice((0.7, 0.85, 1.1, 1.3, 2))),
            max_tasks=(0.6, random.randint(4, 20)),
            max_travel_time=(0.6, random.randrange(HOUR, 4 * HOUR)),
            max_distance=(0.6 * has_distances, random.randrange(30_000, 150_000)),
        )

    def matrix(scale):
        """One-way, and with the triangle inequality, as on roads."""
        lengths = np.hypot(*(points[:, None] - points).T)
        lengths *= np.random.default_rng(random.randrange(2**32)).uniform(1.1, 1.5, lengths.shape) * scale
        lengths = np.ceil(lengths).astype(int)
        for via in range(size):
            lengths = np.minimum(lengths, lengths[:, via, None] + lengths[via])
        return lengths.tolist()

    profiles, has_distances = ["car", "bike"][: 1 + uses("profiles")], uses("distances")
    matrices = {
        profile: {"durations": matrix(0.1 + 0.08 * index)}
        | ({"distances": matrix(1)} if has_distances else {})
        | some(costs=(0.5, matrix(0.2)))
        for index, profile in enumerate(profiles)
    }
    pairs = random.randint(1, tasks // 3) if uses("shipments") else 0
    return {
        "vehicles": [vehicle(number) for number in range(random.randint(1 + tasks // 20, 2 + tasks // 8))],
        "jobs": [job(number) for number in range(tasks - 2 * pairs)],
        "matrices": matrices,
    } | ({"shipments": [shipment(number) for number in range(pairs)]} if pairs else {})


def with_a_given_route(request):
    """One of VROOM's own, unless it refuses that, as it sometimes does."""
    begun = with_steps(request, real_vroom(request, *_QUICKLY)["routes"][:1])
    return request if real_vroom(begun, *_QUICKLY)["code"] else begun


def with_steps(request, routes):
    """The request, with a reply's routes as its vehicles' steps."""
    steps = {
        route["vehicle"]: [{key: step[key] for key in ("type", "id") if key in step} for step in route["steps"]]
        for route in routes
    }
    bare = ({key: value for key, value in each.items() if key != "steps"} for each in request["vehicles"])
    return request | {
        "vehicles": [each | {"steps": steps[each["id"]]} if each["id"] in steps else each for each in bare]
    }


def real_vroom(request, *options):
    """VROOM's reply, from the command that pyvroom installs. That ends its process at an error."""
    from vroom import _vroom

    with tempfile.TemporaryDirectory() as folder:
        asked, reply = Path(folder, "request.json"), Path(folder, "reply.json")
        asked.write_text(json.dumps(request))
        words = ["vroom", "-i", str(asked), "-o", str(reply), *options]
        process = multiprocessing.get_context("fork").Process(target=_vroom._main, args=[words])
        process.start()
        process.join()
        return json.loads(reply.read_text())


def rank(reply):
    """Lower is better."""
    summary = reply["summary"]
    return -summary["priority"], summary["unassigned"], summary["cost"]


def differences(ours, theirs, path=""):
    """Where two replies differ, apart from the computing times and the order of violations."""
    if isinstance(ours, dict) and isinstance(theirs, dict):
        # VROOM's distance at a break can exceed that at the leg's end, by rounding.
        keys = sorted((ours.keys() | theirs.keys()) - {"computing_times", "distance" * (ours.get("type") == "break")})
        return [each for key in keys for each in differences(ours.get(key), theirs.get(key), f"{path}.{key}")]
    if isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        if path.endswith("violations"):
            ours, theirs = (sorted(each, key=lambda violation: violation["cause"]) for each in (ours, theirs))
        pairs = enumerate(zip(ours, theirs, strict=True))
        return [each for index, pair in pairs for each in differences(*pair, f"{path}[{index}]")]
    return [] if ours == theirs else [f"{path}: {ours} against {theirs}"]
