"""Someone at a browser, who finds things by their role and their name."""

import csv
import io
from pathlib import Path

from playwright.sync_api import expect

PATIENCE_MS = 120_000
"""Generous, because the server may be compiling a model."""
DESKTOP = {"width": 1280, "height": 860}
PHONE = {"width": 360, "height": 740}


class Visitor:
    def __init__(self, browser, origin, viewport=DESKTOP, prefix="", refusals=(), elsewhere=()):
        """`prefix` puts the service under a path, as a proxy would.

        `refusals` are words of the failed requests that the test brings about on purpose.
        `elsewhere` are the other origins that it may go to.
        """
        self._origin, self._root, self._refusals = origin, f"{origin}{prefix}/", refusals
        self._faults, self._elsewhere = [], elsewhere
        self.page = browser.new_page(viewport=viewport)
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("console", self._hear)
        self.page.on("pageerror", lambda error: self._faults.append(str(error)))
        self.page.on("request", self._watch)
        if prefix:
            self.page.route(f"{self._root}**", self._forward)
        self.main = self.page.get_by_role("main")
        self.headline = self.page.get_by_role("heading", level=1)
        self.editor = self.page.get_by_role("textbox", name="Definition")

    def leave(self):
        self.page.close()
        return self._faults

    def open(self, address):
        self.page.goto(self._root + address)
        return self.settled()

    def settled(self):
        expect(self.page.locator("[aria-busy=true]")).to_have_count(0)
        return self

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()
        self.settled()

    def choose(self, label, value):
        self.menu(label).select_option(value)
        self.settled()

    def menu(self, label):
        return self.page.get_by_role("combobox", name=label)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def chart(self, title):
        return self.page.get_by_role("figure", name=title, exact=True)

    def row(self, table, heading):
        """The cells of a row that follow its heading."""
        rows = self.page.get_by_role("table", name=table).get_by_role("row")
        own = self.page.get_by_role("rowheader", name=heading)
        return rows.filter(has=own).get_by_role("cell")

    def sign_in(self, key):
        self.page.get_by_label("Key").fill(key)
        self.button("Sign in").click()

    def decide(self, verb, reason=None):
        self.button(verb).click()
        dialog = self.page.get_by_role("dialog")
        if reason:
            dialog.get_by_label("Reason").fill(reason)
        dialog.get_by_role("button", name=verb).click()
        expect(dialog).to_have_count(0)
        self.settled()

    def refused(self, verb, words):
        """Decide on a page that is out of date, be told why not, and look again."""
        self.button(verb).click()
        dialog = self.page.get_by_role("dialog")
        dialog.get_by_role("button", name=verb).click()
        expect(dialog.get_by_role("alert")).to_contain_text(words)
        self.button("Look again").click()
        expect(dialog).to_have_count(0)
        self.settled()

    def type_definition(self, text):
        self.editor.press("ControlOrMeta+a")
        self.page.keyboard.insert_text(text)

    def download(self, button):
        with self.page.expect_download() as started:
            self.button(button).click()
        return Path(started.value.path()).read_bytes()

    def chart_rows(self, title):
        text = self.download(f"Download {title} as CSV").decode()
        return list(csv.DictReader(io.StringIO(text)))

    def _hear(self, message):
        meant = message.text.startswith("Failed to load resource") and any(
            refusal in message.text for refusal in self._refusals
        )
        if message.type == "error" and not meant:
            self._faults.append(f"{message.text} at {message.location['url']}")

    def _watch(self, request):
        if not request.url.startswith((self._root, "blob:", "data:", *self._elsewhere)):
            self._faults.append(f"a request to {request.url}")

    def _forward(self, route):
        route.continue_(url=route.request.url.replace(self._root, f"{self._origin}/"))


def percent(value):
    """As the dashboard writes a rate of growth."""
    return f"{float(value):z.2f}%".replace("-", "−")
