"""Who may call the server."""

import hmac
import inspect

import pytest

import georoute
from tests.service.servers import serving

TOKEN = "open-sesame"


@pytest.fixture(scope="module")
def guarded():
    with serving(token=TOKEN, host="0.0.0.0", names=["Plans.example"]) as client:
        yield client


def test_it_listens_on_loopback_unless_told_otherwise():
    assert inspect.signature(georoute.serve).parameters["host"].default == "127.0.0.1"


@pytest.mark.parametrize(
    "options", [["--host", "0.0.0.0"], ["--host", "::"], ["--host", ""], ["--allow-host", "plans.example"]]
)
def test_another_host_needs_a_token(run, monkeypatch, options):
    monkeypatch.setenv("GEOROUTE_TOKEN", "")
    monkeypatch.setattr("georoute.service.serve.listen", lambda *_: pytest.fail("it must not listen"))
    status, _, err = run("serve", *options)
    assert (status, "Give --token" in err) == (2, True)


@pytest.mark.parametrize("token", ["", " ", "two words", "ünï"])
def test_a_token_that_no_header_can_hold_is_refused(token):
    with pytest.raises(georoute.InputError, match="The token must be"):
        georoute.serve(token=token)


def test_a_port_that_is_taken_is_reported(client):
    with pytest.raises(georoute.InputError, match="Try another --port"):
        georoute.serve(port=client.port)


def test_every_route_with_data_needs_the_token(guarded):
    paths = guarded.get("/openapi.json", Authorization=TOKEN).json["paths"]
    routes = {(method.upper(), path) for path, methods in paths.items() for method in methods}
    free = {route for route in routes if guarded.send(*route).status != 401}
    assert free == {("GET", "/"), ("GET", "/health")}
    assert guarded.get("/openapi.json").headers["WWW-Authenticate"] == "Bearer"


@pytest.mark.parametrize(
    ("header", "status"),
    [(f"Bearer {TOKEN}", 200), (TOKEN, 200), (TOKEN[:-1], 401), (f"{TOKEN}x", 401), ("Bearer", 401), ("é", 401)],
)
def test_the_token_is_taken_with_or_without_bearer(guarded, header, status):
    assert guarded.get("/api/server", Authorization=header).status == status


def test_the_token_is_not_taken_from_the_address(guarded):
    assert guarded.get(f"/api/server?token={TOKEN}").status == 401


def test_the_token_is_compared_in_constant_time_and_at_one_length(guarded, monkeypatch):
    compared = []
    monkeypatch.setattr(hmac, "compare_digest", lambda *pair: compared.append(pair))
    assert guarded.get("/api/server", Authorization=TOKEN).status == 401
    guarded.get("/api/server", Authorization="x")
    assert [len(each) for pair in compared for each in pair] == [32] * 4


@pytest.mark.parametrize("host", ["localhost:1", "LOCALHOST", "127.0.0.1", "[::1]:8000"])
def test_loopback_names_are_let_in(client, host):
    assert client.get("/api/server", Host=host).status == 200


@pytest.mark.parametrize(
    "host",
    ["other.example", "localhost.other.example", "127.0.0.1.example", "other.example@localhost", "192.0.2.1", "", "[x"],
)
@pytest.mark.parametrize("path", ["/", "/health", "/api/server"])
def test_a_foreign_host_header_is_refused(client, host, path):
    assert client.get(path, Host=host).status == 403


@pytest.mark.parametrize(("host", "status"), [("plans.example:443", 200), ("192.0.2.1", 200), ("other.example", 403)])
def test_a_public_server_goes_by_addresses_and_its_own_names(guarded, host, status):
    assert guarded.get("/api/server", Host=host, Authorization=TOKEN).status == status


@pytest.mark.parametrize("origin", ["http://other.example", "null", "http://127.0.0.1:1", "http://127.0.0.1", ""])
@pytest.mark.parametrize(("method", "path"), [("POST", "/"), ("GET", "/api/server"), ("OPTIONS", "/api/plans")])
def test_a_foreign_origin_is_refused(client, origin, method, path):
    reply = client.send(method, path, Origin=origin)
    assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (403, None)


def test_the_pages_own_origin_is_let_in_also_behind_a_proxy(client, guarded):
    assert client.get("/api/server", Origin=client.url).status == 200
    assert guarded.get("/api/server", Origin="https://plans.example", Authorization=TOKEN).status == 200


def test_another_site_can_link_to_the_page_but_not_embed_a_reply(client):
    assert client.get("/api/server", Sec_Fetch_Site="cross-site").status == 403
    assert client.get("/assets/drawing.js", Sec_Fetch_Site="cross-site").status == 200


@pytest.mark.parametrize("path", ["/", "/api/server", "/nothing"])
def test_every_reply_forbids_inline_scripts_frames_and_sniffing(client, path):
    headers = client.get(path).headers
    assert {"default-src 'self'", "frame-ancestors 'none'"} <= set(headers["Content-Security-Policy"].split("; "))
    assert headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize("name", ["../app.py", "..%2fapp.py", "maps/../../data/NOTICE", "%00", "maps/", "/index.html"])
def test_only_the_pages_own_files_are_served(client, name):
    assert client.get(f"/assets/{name}").status == 404
