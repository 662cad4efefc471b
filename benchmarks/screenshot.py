"""Makes docs/images/page.png: the planning page with the demo's day, after one stop has been dragged.

python -m benchmarks.screenshot
"""

import io
from pathlib import Path

from PIL import Image

from tests.page.dispatcher import Dispatcher, chromium, middle
from tests.service.servers import serving


def main() -> None:
    with serving() as server, chromium() as browser:
        user = Dispatcher(browser, f"{server.url}/", {"viewport": {"width": 1280, "height": 760}}).settle()
        user.click("#welcome [data-demo]")
        user.plan(seconds=2)
        first, *_, last = user.routes.values()
        user.drag(middle(user.block(last[-2])), middle(user.block(first[5])))
        user.page.mouse.move(0, 0)
        user.page.wait_for_timeout(1000)  # for the streets to fade in
        picture = Image.open(io.BytesIO(user.page.screenshot()))
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(
        Path(__file__).parents[1] / "docs/images/page.png", optimize=True
    )


if __name__ == "__main__":
    main()
