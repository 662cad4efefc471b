"""Reading a matrix of travel times."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import georoute
from georoute.request.matrix import ANY_PROFILE
from georoute.request.matrix_file import read_matrix

HEAD = "from,to,driving_s,distance_m"


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (tmp_path / "m.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return read_matrix(tmp_path / "m.csv")

    return from_text


def pair(matrix, origin, to):
    times, at = matrix.by_profile[ANY_PROFILE], (matrix.ids[origin], matrix.ids[to])
    return times.seconds[at].tolist(), times.metres[at].tolist()


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD}|a,b,90,1500|b,a,,",
        f"{HEAD}|a,b,90,1500|b,a,NA,-|a,b,90.0,1500|a,a,7,7",
        f"{HEAD}|a,b,0:01:30,1.5 km|b,a,inf,inf",
        "Times of March||Origin;Destination;Duration (min);Distance (km)|a;b;1,5;1,5|||b;a;;",
        "von\tnach\tFahrzeit [h]\tEntfernung m|a\tb\t0,025\t1.500,0|b\ta\t\t",
        "from;to;minutes;distance_m|a;b;1,5;1.500|b;a;;",
        "to,km,minutes,from|b,1.5,1.5,a|a,,,b",
    ],
)
def test_spellings(read, text):
    matrix = read(text)
    assert pair(matrix, "a", "b") == ([90], [1500])
    assert pair(matrix, "b", "a") == ([np.inf], [np.inf])
    assert pair(matrix, "a", "a") == ([0], [0])


@pytest.mark.parametrize(
    "text",
    [
        "minutes,007,7,9|007,0,1.5,inf|7,2,,1|9,1,1,0",
        "Times of March||Driving (min);9;007;7|007;inf;-;1,5|7;1;2;-|9;-;1;1",
        "driving_s,007,7,9|007,0,0:01:30,-|7,2 min,0,1|9,1,1,0",
    ],
)
def test_a_square(read, text):
    matrix = read(text)
    assert [pair(matrix, *ends)[0] for ends in (("007", "7"), ("7", "007"), ("007", "9"))] == [[90], [120], [np.inf]]


def test_a_square_frame_names_its_unit_in_its_index():
    square = pd.DataFrame([[0, 2], [None, 0]], [1, 2], [1, 2])
    matrix = read_matrix(square.rename_axis("minutes"))
    assert pair(matrix, "1", "2")[0] == [120]
    assert np.isnan(pair(matrix, "2", "1")[0])  # a hole, which is an error once the pair is needed
    with pytest.raises(georoute.InputError, match="name of a DataFrame's index"):
        read_matrix(square)


def test_ids_stay_text(read):
    assert list(read(f"{HEAD}|007,7,1,1|NA,1.50,1,1|'=x,null,1,1").ids) == ["007", "NA", "=x", "7", "1.50", "null"]


def test_a_frame_may_hold_numbers_as_ids_and_timedeltas():
    frame = pd.DataFrame({"from": [1, 2], "to": [2.0, 1.0], "duration": [timedelta(seconds=90), None]})
    matrix = read_matrix(frame.set_index(["from", "to"]))
    assert (pair(matrix, "1", "2"), pair(matrix, "2", "1")[0]) == (([90], [0]), [np.inf])


def test_a_column_without_a_unit_is_noted(read):
    assert "'duration' is read as seconds" in " ".join(read("from,to,duration,distance_m|a,b,5,9").notes)


def test_a_pair_that_lacks_a_departure_uses_its_own(read):
    matrix = read(f"{HEAD},depart|a,b,100,1,8:00|a,b,400,1,11:00|b,a,7,1,9:00|a,c,5,1,")
    assert [pair(matrix, *ends)[0] for ends in ("ab", "ba", "ac")] == [[100, 200, 400], [7] * 3, [5] * 3]
    assert "for 2 of the pairs" in matrix.notes[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD}|a,b,1,1|b,a,-5,1", "row 3, column driving_s: '-5' is below 0"),
        (f"{HEAD}|" + "".join(f"a,{k},{k},1|" for k in range(300)) + "b,a,-5,1", "row 302, column driving_s"),
        ("from,to,minutes|a,b,soon", "row 2, column minutes: 'soon'"),
        (f"{HEAD}|a,b,12:30,1", "could be hours or minutes"),
        (f"{HEAD}|a,b,2147483647,1", "row 2, column driving_s: 2147483647 is too much"),
        (f"{HEAD}|a,b,1,1|b,a,1,1|a,b,2,1", "rows 2 and 4 are both from 'a' to 'b', but give different"),
        (f"{HEAD}|a,b,1,1|a,b,,", "rows 2 and 3 are both"),
        (f"{HEAD}|a,b,1,1|,a,1,1", "row 3, column from: the id is missing"),
        (f"{HEAD}|a,b,1,1|b,a,1,", "row 3, column distance_m: there is a time but no distance"),
        (f"{HEAD},depart|a,b,1,1,8:00|a,b,,,9:00", "rows 2 and 3 .* a path at only one departure"),
        (f"{HEAD},depart|a,b,1,1,8:00|a,b,1,1,", "a departure in only one"),
        (f"{HEAD},depart|a,b,1,1,8:00|b,a,1,1,2026-03-03 09:00", "rows 2 and 3, column depart"),
        (f"{HEAD},profile|a,b,1,1,car|b,a,1,1,", "rows 2 and 3, column profile"),
        (f"{HEAD},profile|a,b,1,1,boat", "row 2, column profile: 'boat'"),
        ("x,y,z|a,b,1", "no column from or to or driving_s. It has x, y, z. A matrix has a row for each pair"),
        (",a,b|a,0,1|b,1,0", "write seconds, minutes or hours in its top left cell"),
        ("km,a,b|a,0,1|b,1,0", "does not say what its figures are"),
        ("minutes,a,b|a,0,1|b,soon,0", "row 3, column a: 'soon'"),
        ("hours,a,b|a,0,9999|b,1,0", "row 2, column b: 9999 is too much"),
        (f"{HEAD}|", "has no times in it"),
    ],
)
def test_errors_name_the_row(read, text, message):
    with pytest.raises(georoute.InputError, match=message):
        read(text)
