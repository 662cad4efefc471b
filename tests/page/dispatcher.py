"""Works the planning page in Chromium as a dispatcher would."""

import csv
import io
import json
import shutil
from contextlib import contextmanager
from pathlib import Path

from tests.maps.test_page import QUIET
from tests.towns import TUESDAY

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
LAPTOP = {"viewport": {"width": 1366, "height": 900}}
PHONE = {"viewport": {"width": 390, "height": 780}, "has_touch": True, "is_mobile": True}
_DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""
_ROUTES = """groups => groups.map(group =>
    [group.dataset.vehicle, [...group.querySelectorAll(".stop")].map(row => row.dataset.stop)])"""


@contextmanager
def chromium():
    """With no graphics card, drawing without one is much quicker than imitating one."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=[*QUIET, "--disable-gpu"])


def as_csv(rows):
    writer = csv.DictWriter(text := io.StringIO(), list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def middle(locator, down=0.5, across=0.5):
    box = locator.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


class Dispatcher:
    """`trouble` gathers all that is logged, thrown, alerted or asked of another server."""

    def __init__(self, browser, url, device=LAPTOP, fragment=""):
        self.context, self.trouble = (
            browser.new_context(timezone_id="Asia/Tokyo", reduced_motion="reduce", **device),
            [],
        )
        self.page = page = self.context.new_page()
        page.set_default_timeout(20_000)
        page.on("console", lambda message: self.trouble.append(message.text))
        page.on("pageerror", lambda error: self.trouble.append(error.stack))
        page.on("dialog", lambda dialog: self.trouble.append(dialog.message) or dialog.dismiss())
        page.on("request", lambda each: each.url.startswith((url, "data:", "blob:")) or self.trouble.append(each.url))
        page.goto(url + fragment)

    def settle(self):
        self.page.wait_for_selector("#app:not(.busy, [data-tab=loading])", timeout=300_000)  # it may have to compile
        return self

    def click(self, selector, **how):
        self.page.click(selector, **how)
        self.settle()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def tab_to(self, selector):
        for _ in range(60):
            if self.page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"the Tab key never reaches {selector}")

    def reload(self):
        self.page.reload()
        self.settle()

    def drop_file(self, name, text):
        self.settle().page.evaluate(_DROP, [name, text])
        self.settle()

    def set_fleet(self, **fields):
        self.click("#tab-fleet")
        self.page.eval_on_selector_all("#fleet details", "parts => parts.forEach(part => (part.open = true))")
        for name, value in fields.items():
            field = self.page.locator(f"#fleet [name='{name}']")
            if value is True:
                field.check()
            elif field.evaluate("field => field.matches('select')"):
                field.select_option(value)
            else:
                field.fill(str(value))

    def plan(self, rows=None, **fleet):
        if rows:
            self.drop_file("stops.csv", as_csv(rows))
        self.set_fleet(**{"date": TUESDAY, "seconds": 0.1} | fleet)
        self.click("#plan")
        assert self.message.startswith("Planned"), self.message

    @property
    def message(self):
        return self.page.text_content("#message")

    @property
    def routes(self):
        """The stops in the table, by vehicle."""
        groups = self.page.eval_on_selector_all("#table [data-vehicle]", _ROUTES)
        return {vehicle: stops for vehicle, stops in groups if stops}

    def row(self, stop):
        return self.page.locator(f"#table [data-stop='{stop}']")

    def block(self, stop):
        return self.page.locator(f"#lanes [data-stop='{stop}']")

    def drag(self, start, end):
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=3)
        mouse.up()
        self.settle()

    def download(self, ending):
        self.page.click("#download")
        with self.page.expect_download() as coming:
            self.page.click(f"#download-menu [name={ending}]")
        self.settle()
        return coming.value.suggested_filename, Path(coming.value.path()).read_bytes()

    def saved(self):
        return json.loads(self.download("json")[1])

    def forgive(self, status):
        """Chromium logs each refusal, also one that the page expects."""
        others = [text for text in self.trouble if f"status of {status}" not in text]
        assert len(others) < len(self.trouble)
        self.trouble[:] = others
