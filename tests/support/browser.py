"""The report's page in Chromium, with no network at all."""

import shutil
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
DESKTOP = {"viewport": {"width": 1280, "height": 900}}
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
_OFFLINE = ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-quic", "--disable-background-networking"]


@contextmanager
def chromium():
    api = pytest.importorskip("playwright.sync_api")
    if not CHROMIUM:
        pytest.skip("needs Chromium")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_OFFLINE)
        yield browser
        browser.close()


class Reader:
    """Somebody with a report on the screen. `mishaps` collects the page's errors and any request that it makes."""

    def __init__(self, browser, path, address="", device=DESKTOP):
        self.page = page = browser.new_page(offline=True, **device)
        self.url, self.mishaps = path.as_uri(), []
        page.set_default_timeout(15_000)
        page.on("pageerror", lambda error: self.mishaps.append(error.stack))
        page.on("console", lambda message: message.type == "error" and self.mishaps.append(message.text))
        page.on("request", lambda sent: sent.url.startswith(("file:", "data:")) or self.mishaps.append(sent.url))
        self.visit(address)

    def visit(self, address):
        self.page.goto(self.url + address)
        self.wait()

    def wait(self):
        """Wait until the explorer has drawn what its address says."""
        self.page.evaluate("new Promise(requestAnimationFrame)")
        self.page.wait_for_selector("#explorer-chart[aria-busy=false]")

    def __getitem__(self, name):
        self.wait()
        return self.page.locator(f"#explorer-{name}")

    def text(self, name):
        return self[name].text_content()

    def address(self):
        self.wait()
        return {
            key: ",".join(values)
            for key, values in parse_qs(urlsplit(self.page.evaluate("location.href")).fragment).items()
        }

    def traces(self, name, chart="chart"):
        """The positions in each of a chart's traces of this name."""
        found = self[chart].evaluate("chart => chart.data.map(({name, x, y}) => ({name, x, y}))")
        return [list(zip(trace["x"], trace["y"], strict=True)) for trace in found if trace["name"] == name]

    def marks(self):
        return [position for trace in self.traces("points") for position in trace]

    def pixel(self, position, chart="chart"):
        """Where a position in a chart is on the screen."""
        self[chart].scroll_into_view_if_needed()
        area = self[chart].locator(".nsewdrag").bounding_box()
        left, right, bottom, top = self[chart].evaluate("visibleArea")
        across, down = (position[0] - left) / (right - left), (top - position[1]) / (top - bottom)
        return area["x"] + across * area["width"], area["y"] + down * area["height"]

    def point_at(self, position, chart="chart"):
        """Move the mouse to a position, rest there as a hand does, and return the pixel.

        Plotly takes two presses within 0.3 s for a double click, and looks under the mouse only every 0.05 s.
        """
        pixel = self.pixel(position, chart)
        self.page.mouse.move(*pixel)
        self.page.wait_for_timeout(500)
        return pixel

    def routes(self):
        return [list(map(int, line.split(": ")[1].split())) for line in self.text("routes").splitlines()]

    def screen(self):
        """All that the explorer shows."""
        return {
            **{name: self[name].input_value() for name in ("instance", "x", "y", "seeds", "only", "run", "point")},
            **{name: self.text(name) for name in ("chosen", "routes", "stop", "best")},
            "settings": self["settings"].locator("input").evaluate_all("boxes => boxes.map(box => box.checked)"),
            "marks": self.marks(),
            "area": [round(end, 1) for end in self["chart"].evaluate("visibleArea")],
            "map": self.traces("route", "map"),
        }
