"""How soon the planning page answers in headless Chromium, on Milan with 200 and 1,000 stops.

python -m benchmarks.planning_page [200] [1000]
"""

import random
import sys
from statistics import median

from playwright.sync_api import Browser

from benchmarks.common import DATA, MILAN, print_table, timed
from tests.page.dispatcher import Dispatcher, chromium, middle
from tests.service.servers import command

_DRAGS = 15
# From the release of the button until the page has nothing left to do and has painted.
_STOPWATCH = """() => addEventListener("pointerup", ({timeStamp}) => {
    const painted = () => new Promise(resolve => requestAnimationFrame(() => setTimeout(resolve)));
    window.took = (async () => {
        do await painted(); while (document.querySelector("#app.busy"));
        await painted();
        return performance.now() - timeStamp;
    })();
}, true)"""


def _measure(browser: Browser, url: str, size: int) -> list[object]:
    user, rng, clicks, drags = Dispatcher(browser, url), random.Random(0), [], []
    page, path = user.page, DATA / f"stops/milan-{size}-windows.csv"
    user.drop_file(path.name, path.read_text(encoding="utf-8"))
    user.plan(capacity=200, start="08:00", end="19:00", seconds=5)
    reload_s, _ = timed(user.reload)
    page.evaluate(_STOPWATCH)
    while len(drags) < _DRAGS:
        block = page.locator("#lanes .block").nth(rng.randrange(page.locator("#lanes .block").count()))
        block.scroll_into_view_if_needed()
        x, y = middle(block)
        page.mouse.click(x, y)
        clicks.append(page.evaluate("took"))
        page.keyboard.press("Escape")
        user.drag((x, y), (x, y + rng.choice([-28, 28])))  # to the same time in the next lane
        took = page.evaluate("took")
        if page.is_visible("#message") and user.message.startswith("Moved"):
            drags.append(took)
            page.click("#message .icon-close")
    assert user.trouble == []
    user.context.close()
    return [size, *(f"{ms:.0f}" for ms in (median(clicks), median(drags), max(drags))), f"{reload_s:.1f}"]


def main() -> None:
    with command("--roads", MILAN) as (_, server), chromium() as browser:
        server.until_ready()
        rows = [_measure(browser, f"{server.url}/", size) for size in map(int, sys.argv[1:] or (200, 1000))]
    print_table(["Stops", "Click, ms", "Drag, median ms", "Drag, slowest ms", "Reload, s"], rows)


if __name__ == "__main__":
    main()
