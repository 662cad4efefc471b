import pytest

from tests.page.dispatcher import CHROMIUM, Dispatcher, chromium
from tests.service.servers import serving


@pytest.fixture(scope="module")
def server(grid):
    with serving(grid.path) as client:
        yield client


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser):
    """Opens the page. The test fails on anything in the console, and on any request to another server."""
    users = []

    def open_page(client, **how):
        users.append(Dispatcher(browser, f"{client.url}/", **how))
        return users[-1]

    yield open_page
    for user in users:
        user.context.close()
    assert [text for user in users for text in user.trouble] == []


@pytest.fixture
def user(visit, server):
    return visit(server).settle()


@pytest.fixture
def stops(grid):
    """Two vans that carry 5 are needed."""
    return grid.stops(8, demand=lambda _: 1, service_min=lambda _: 10)
