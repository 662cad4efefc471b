"""No work is lost to a reload, a stopped search or a server that forgets, and a token lets the page in."""

import json
from pathlib import Path

import georoute
from tests.page.dispatcher import as_csv
from tests.service.servers import serving, until


def test_a_reload_keeps_the_fleet_the_plan_and_the_way_back(user, stops):
    user.drop_file("stops.csv", as_csv(stops))
    user.set_fleet(capacity=5)
    user.reload()
    assert user.page.input_value("[name=capacity]") == "5"
    user.plan()
    planned = user.routes
    user.click("#table .stop")
    user.press("Alt+ArrowDown")
    edited = user.routes
    user.reload()
    assert user.routes == edited != planned
    user.click("#undo")
    assert user.routes == planned

    user.click("#open")
    user.click("#clear")
    user.click("#confirm-clear .primary")
    user.reload()
    assert user.page.is_visible("#welcome")


def test_a_search_outlives_a_reload_and_can_be_stopped_or_cancelled(user, stops):
    page = user.page
    user.drop_file("stops.csv", as_csv(stops))
    user.set_fleet(capacity=5, seconds=300)
    page.click("#plan")
    page.wait_for_selector("#job progress[value]")
    page.reload()
    user.click("text=Stop and keep the best")
    planned = user.routes
    assert sum(map(len, planned.values())) == 8
    page.click("#improve")
    user.click("#job-cancel")
    assert (user.message, user.routes) == ("Cancelled. Nothing has changed.", planned)


def test_the_browser_gives_back_what_the_server_has_dropped(visit, grid, stops):
    with serving(grid.path, kept_plans=1, kept_files=1) as server:
        user = visit(server)
        user.plan(stops, capacity=5)
        user.click("#table .stop")
        user.press("Alt+ArrowDown")
        edited = user.routes
        is_copied = "(({copy, history}) => copy === history.at(-1).id)(JSON.parse(localStorage['georoute-1']))"
        until(lambda: user.page.evaluate(is_copied), 60)
        server.plan({"stops": server.upload("other.csv", as_csv(stops[:3]).encode())})
        user.reload()
        assert user.routes == edited
        user.click("#table .stop")
        user.press("Delete")
        assert sum(map(len, user.routes.values())) == 7
        user.plan()
        user.forgive(404)


def test_saved_plans_open(user, visit, server, stops):
    user.plan(stops, capacity=5)
    other = visit(server)
    other.drop_file("monday.json", json.dumps(user.saved()))
    assert other.routes == user.routes
    other.click("#table .stop")
    other.press("Alt+ArrowDown")
    assert other.routes != user.routes

    old = (Path(__file__).parents[1] / "released/demo-format-1.json").read_text(encoding="utf-8")
    other.drop_file("old.json", old)
    assert sum(map(len, other.routes.values())) == json.loads(old)["summary"]["served"]
    shown = other.routes
    other.drop_file("cut.json", old[: len(old) * 9 // 10])
    assert other.page.is_visible("#message.error")
    assert other.routes == shown
    other.forgive(400)


def test_a_plan_on_a_matrix_is_edited_once_it_has_that_matrix(user, tmp_path):
    ids = ["depot", "a", "b"]
    times = [{"from": one, "to": other, "driving_s": 600, "distance_m": 900} for one in ids for other in ids]
    order = [{"vehicle": "1", "id": stop} for stop in "ab"]
    georoute.evaluate([{"id": stop} for stop in ids], matrix=times, order=order).save(path := tmp_path / "plan.json")
    user.drop_file(path.name, path.read_text(encoding="utf-8"))
    with user.page.expect_file_chooser() as asked:
        user.page.click("#problems [name=matrix]")
    asked.value.set_files({"name": "times.csv", "mimeType": "text/csv", "buffer": as_csv(times).encode()})
    user.page.wait_for_selector("#problems [name=matrix]", state="detached")
    user.click("#table .stop")
    user.press("Alt+ArrowDown")
    assert user.routes == {"1": ["b", "a"]}


def test_a_token_is_typed_or_comes_in_the_link(visit, grid, stops):
    with serving(grid.path, token="s3cr+t") as server:
        user = visit(server)
        for token, hint in (("wrong", "Whoever started"), ("s3cr+t", "not the server's")):
            user.page.wait_for_selector(f"#token[open] >> text={hint}")
            user.page.fill("#token-text", token)
            user.page.keyboard.press("Enter")
        user.plan(stops)
        user.reload()
        assert user.saved()["summary"]["served"] == 8
        user.forgive(401)

        linked = visit(server, fragment="#token=s3cr+t").settle()
        assert (linked.page.url, linked.page.is_visible("#welcome")) == (f"{server.url}/", True)
