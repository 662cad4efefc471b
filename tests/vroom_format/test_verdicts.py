"""The kernel beside the plain timing, and the plain timing beside VROOM's own."""

import json
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from benchmarks.vroom_requests import differences, random_request, rank, real_vroom, with_steps
from georoute.native.threads import Workers
from georoute.problem.budget import Budget
from georoute.problem.data import Tour
from georoute.solvers.colony.search import Search
from georoute.vroom_format.as_problem import untimed_problem
from georoute.vroom_format.as_table import fleet_times
from georoute.vroom_format.legs import Legs
from georoute.vroom_format.reading import read_request
from georoute.vroom_format.reply import route_reply
from georoute.vroom_format.solving import timed_or_fault
from tests.vroom_format.requests import answered


def test_the_kernel_keeps_an_order_only_if_it_is_valid_and_at_its_cost():
    random, verdicts = Random(0), []
    for seed in range(40):
        legs = Legs(read_request(random_request(seed, 16)), None)
        problem, numbering = untimed_problem(legs.asked, legs)
        problem = replace(problem, times=fleet_times(problem, numbering, legs, Workers(1), 0))
        search, first = Search(problem, Budget(iterations=1), Workers(1)), problem.first_stop
        for tour in search.first_solution().tours * 6:
            stops = list(tour.stops)
            stops.insert(random.randrange(len(stops)), stops.pop(random.randrange(len(stops))))
            kind = random.randrange(len(numbering.fleet)) if random.random() < 0.3 else tour.vehicle
            vehicle, search.stops = numbering.fleet[kind][0], np.array(stops)
            timed = timed_or_fault(vehicle, [numbering.tasks[stop - first] for stop in stops], legs)
            kept = search.completed([Tour(kind, stops)])
            verdicts.append([(each.vehicle, each.stops) for each in kept.tours] == [(kind, stops)])
            assert verdicts[-1] == (not isinstance(timed, str)), (seed, stops)
            if verdicts[-1]:  # VROOM rounds each wait, and the sums
                assert kept.cost == pytest.approx(route_reply(vehicle, timed, legs)["cost"], abs=2 + 2 * len(stops))
    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


@pytest.mark.parametrize("seed", range(12))
def test_vroom_finds_the_same_times_and_no_violation(seed):
    pytest.importorskip("vroom")
    request = random_request(seed, 25)
    reply = answered(request)
    again = real_vroom(with_steps(request, reply["routes"]), "-c")
    assert (differences(reply, again), again["summary"]["violations"]) == ([], [])


def _missed_s(summary):
    return sum(violation.get("duration", 0) for violation in summary["violations"])


def test_checking_finds_the_violations_that_vroom_does():
    """VROOM does not always try leaving before the first window, and then misses the least violation."""
    pytest.importorskip("vroom")
    random, causes, same = Random(0), set(), 0
    for seed in range(20):
        request = random_request(seed, 16)
        vehicle = request["vehicles"][0]
        steps = [{"type": task.kind, "id": task.id} for task in read_request(request).tasks[1:]]
        steps += [{"type": "break", "id": pause["id"]} for pause in vehicle.get("breaks", [])[:1]]
        random.shuffle(steps)
        request = with_steps(request, [{"vehicle": vehicle["id"], "steps": steps}])
        ours, theirs = (reply["summary"] for reply in (answered(request, check=True), real_vroom(request, "-c")))
        assert differences(ours, theirs) == [] or _missed_s(ours) <= _missed_s(theirs)
        same += differences(ours, theirs) == []
        causes |= {violation["cause"] for violation in ours["violations"]}
    assert (len(causes), same >= 17) == (10, True)


def test_the_example_with_a_matrix_gets_the_published_reply(shared):
    folder = shared / "data" / "vroom"
    assert (
        differences(answered(folder / "example_2.json"), json.loads((folder / "example_2_sol.json").read_text())) == []
    )


def test_a_real_request_is_served_well(shared):
    assert rank(answered(shared / "data" / "vroom" / "dome-336-jobs.json", iterations=5000)) < (0, 26, 0)
