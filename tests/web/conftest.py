import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.web.visitor import PATIENCE_MS, Visitor

QUIET = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    # An outside request would be recorded, and go no further.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
)


# By module, because Playwright keeps an event loop running, which other tests would trip on.
@pytest.fixture(scope="module")
def browser():
    if (chromium := shutil.which("chromium")) is None:
        refuse = pytest.fail if os.environ.get("CI") else pytest.skip
        refuse("the browser tests need `chromium` on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium, args=QUIET) as launched,
    ):
        yield launched


@pytest.fixture
def visit(browser):
    """Opens a service's page. Every test fails on a console error or an outside request."""
    visitors = []

    def arrive(client, address="", **options):
        visitors.append(visitor := Visitor(browser, str(client.base_url), **options))
        return visitor.open(address)

    yield arrive
    faults = [fault for visitor in visitors for fault in visitor.leave()]
    assert faults == []
