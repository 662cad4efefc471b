"""Makes docs/images/page.png: the planning page with the demo's day, after one stop has been dragged.

python -m benchmarks.screenshot
"""

import io
import shutil
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.maps.test_page import QUIET
from tests.page.dispatcher import Dispatcher, middle
from tests.service.servers import serving


def main() -> None:
    with serving() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        user = Dispatcher(browser, f"{server.url}/", {"viewport": {"width": 1280, "height": 760}}).settle()
        user.click("#welcome [data-demo]")
        user.plan(seconds=2)
        first, *_, last = user.routes.values()
        user.drag(middle(user.block(last[-2])), middle(user.block(first[5])))
        user.page.mouse.move(0, 0)
        user.page.wait_for_timeout(1000)  # for the streets to fade in
        picture = Image.open(io.BytesIO(user.page.screenshot()))
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(Path(__file__).parents[1] / "docs/images/page.png", optimize=True)


if __name__ == "__main__":
    main()
