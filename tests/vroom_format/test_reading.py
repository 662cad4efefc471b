import json
from random import Random

import pytest

import georoute
from benchmarks.vroom_requests import random_request
from georoute.vroom_format.errors import TooLargeError, error_reply
from georoute.vroom_format.reading import read_request
from tests.vroom_format.requests import answered, given, on_a_line

HERE = {"vehicles": [{"id": 1, "start": [9, 45]}], "jobs": [{"id": 1, "location": [9, 45]}]}


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (b"[1", "not valid JSON"),
        (on_a_line(), "needs vehicles, and jobs or shipments"),
        (on_a_line([{}, {"id": 1}]), "Duplicate id: job 1"),
        (on_a_line([{"service": -1}]), "Invalid service for job 1"),
        (on_a_line([{"priority": 101}]), "Invalid priority for job 1"),
        (on_a_line([{"delivery": [1]}]), "Invalid delivery for job 1"),
        (on_a_line([{"location_index": 8}]), "index 8 of job 1 lies beyond"),
        (on_a_line([{"time_windows": [[0, 9], [5, 20]]}]), "overlap"),
        (on_a_line([{}], [{"start_index": None, "end_index": None}]), "No start or end"),
        (on_a_line([{}], [{"speed_factor": 0}]), "Invalid speed_factor"),
        (on_a_line([{}], [{"steps": given(2)}]), "no such job"),
        (on_a_line([{}], options={"g": True}), "geometry must come from the roads"),
        (on_a_line([{}], options={"depart": "08:00"}), "Invalid depart"),
        (on_a_line([{"time_windows": [[2 * 10**9] * 2]}], options={"depart": "2026-03-03"}), "times since 1970"),
        (HERE | {"vehicles": [{"id": 1, "start": [9, 45], "profile": "boat"}]}, "Invalid profile 'boat'"),
        (HERE | {"jobs": [{"id": 1, "location": [9, 145]}]}, r"not \[lon, lat\]"),
    ],
)
def test_bad_input_is_named(request_, words):
    with pytest.raises(georoute.InputError, match=words) as caught:
        read_request(request_)
    assert error_reply(caught.value) == (400, {"code": 2, "error": str(caught.value)})


def test_a_limit_has_its_own_code():
    with pytest.raises(TooLargeError, match="Too many tasks: there are 3, and the limit is 2") as caught:
        read_request(on_a_line([{}] * 3), 2)
    assert (error_reply(caught.value)[0], error_reply(caught.value)[1]["code"]) == (413, 4)


def test_old_keys_count_only_where_the_new_ones_are_absent():
    jobs = [{"amount": [2.0], "colour": "red"}, {"amount": [7], "pickup": [1]}]
    asked = read_request(on_a_line(jobs, [{"capacity": [9]}], matrix=[[0]]))
    assert [(task.delivery, task.pickup) for task in asked.tasks] == [((2,), (0,)), ((0,), (1,))]


def test_any_damage_gives_a_reply_or_an_input_error():
    random, codes = Random(1), set()
    values = [None, -1, 0, 1, 2**32 - 1, 2**70, 1.5, "x", [], [0], [[0, 0]], {}, True, 10**8]
    for attempt in range(150):
        request = random_request(2 * (attempt % 15), 8)
        holder, key = request, random.choice(sorted(request))
        while isinstance(holder[key], dict | list) and holder[key] and random.random() < 0.9:
            holder = holder[key]
            key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        holder[key] = random.choice(values)
        try:
            codes.add(json.loads(json.dumps(answered(request, iterations=1), allow_nan=False))["code"])
        except georoute.InputError:
            codes.add(2)
    assert codes == {0, 2}
