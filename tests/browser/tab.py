"""One page in Chromium, driven as a person would."""

import hashlib
import re
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

_PAINTED = """async () => {
    await Promise.all([...Bokeh.index].map((view) => view.ready))
    for (let k = 0; k < 3; k++) await new Promise(requestAnimationFrame)
}"""
_PICTURES = """() => Object.fromEntries([...document.querySelectorAll("[data-plot]:not([hidden]):has(.canvas)")].map((card) => {
    const view = Bokeh.index.get(Bokeh.documents[0].get_model_by_name(card.dataset.plot))
    return [card.dataset.plot, view.canvas_view.primary.canvas.toDataURL()]
}))"""


class Tab:
    def __init__(self, browser, url, size=(1440, 900), wait=True, **context):
        viewport = dict(zip(("width", "height"), size, strict=True))
        self.page, self.problems = browser.new_context(viewport=viewport, **context).new_page(), []
        self.page.set_default_timeout(40_000)
        self._host = urlsplit(url).netloc
        self.page.on(
            "console", lambda message: message.type == "error" and self.problems.append(message.text)
        )
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("request", self._check_host)
        self.page.on("websocket", self._check_host)
        self.page.goto(url)
        if wait:
            self.wait()

    def _check_host(self, request):
        if not request.url.startswith(("data:", "blob:")) and urlsplit(request.url).netloc != self._host:
            self.problems.append(f"asked another host for {request.url}")

    def wait(self, frames=0):
        self.page.wait_for_function("(frames) => window.pmlr?.frames > frames", arg=frames)
        self._wait_for_paint()

    def _wait_for_paint(self):
        self.page.wait_for_function("pmlr.isSettled() && Bokeh.documents[0].is_idle")
        self.page.evaluate(_PAINTED)

    @contextmanager
    def answered(self):
        """Waits until the server has answered what is done inside, and that is painted."""
        frames = self.page.evaluate("pmlr.frames")
        yield
        self.wait(frames)

    def wait_for(self, **settings):
        self.page.wait_for_function(
            "(wanted) => Object.entries(wanted).every(([k, v]) => new "
            "URLSearchParams(location.search).get(k) == v)",
            arg={name: str(value) for name, value in settings.items()},
        )
        self._wait_for_paint()

    @property
    def settings(self):
        return dict(parse_qsl(self.page.evaluate("pmlr.query"), keep_blank_values=True))

    def control(self, name, kind="control"):
        found = self.page.locator(f'[data-{kind}="{name}"]')
        found.evaluate(
            "(control) => { if (control.closest('details')) control.closest('details').open = true }"
        )
        return found

    def type(self, name, text):
        with self.answered():
            self.control(name).locator("input").fill(str(text))
            self.page.keyboard.press("Enter")

    def slide(self, name, key="ArrowRight"):
        with self.answered():
            self.control(name).get_by_role("slider").press(key)

    def upload(self, zone, files):
        self.control(zone, "zone").locator("input[type=file]").set_input_files(files)

    def press(self, label):
        self.page.get_by_role("button", name=label, exact=True).click()

    def download(self, label, within=None):
        with self.page.expect_download() as started:
            (within or self.page).get_by_role("button", name=label, exact=True).click()
        return started.value

    def card(self, name):
        return self.page.locator(f'[data-plot="{name}"]')

    def pictures(self):
        """A digest of the pixels of each plot that shows."""
        return {
            name: hashlib.sha1(image.encode()).hexdigest()
            for name, image in self.page.evaluate(_PICTURES).items()
        }

    def changed_since(self, before):
        return {name for name, digest in self.pictures().items() if digest != before.get(name)}

    def table(self):
        """The numbers of each row of the results."""
        rows = [row.split("\t") for row in self.card("results").locator("tbody tr").all_inner_texts()]
        return {
            name.strip(): [float(re.search(r"-?[\d.]+", cell)[0]) for cell in cells if cell]
            for name, *cells in rows
        }

    def point(self, name, x, y):
        """Where data coordinates of a plot are on the screen."""
        self.card(name).scroll_into_view_if_needed()
        return self.page.evaluate(
            """([name, x, y]) => {
                const view = Bokeh.index.get(Bokeh.documents[0].get_model_by_name(name)), box = view.el.getBoundingClientRect()
                return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
            }""",
            [name, x, y],
        )

    def script(self):
        self.press("Copy as Python")
        self.page.locator("dialog[open]").wait_for()
        text = self.page.locator("dialog textarea").input_value()
        self.press("Close")
        return text
