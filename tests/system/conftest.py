"""Tests of the running product: real servers, real workers and Chromium."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.system.browsing import sign_in
from tests.system.running import Running, free_port

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """These tests share one running platform, so they stay in one process."""
    for item in items:
        if item.path.parent == Path(__file__).parent:
            item.add_marker(pytest.mark.xdist_group("system"))


@pytest.fixture(scope="session")
def platform(tmp_path_factory):
    receiver_port = free_port()
    allowed = f"--webhook-host=127.0.0.1:{receiver_port}"
    with Running(tmp_path_factory.mktemp("platform"), "--demo", allowed) as running:
        running.receiver_port = receiver_port
        yield running


@pytest.fixture(scope="module")
def browser():
    """Closed after each module, since Django refuses queries while its event loop runs."""
    found = os.environ.get("DASWEB_CHROMIUM") or next(
        filter(None, map(shutil.which, BROWSERS)), None
    )
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium; set DASWEB_CHROMIUM")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
        yield playwright.chromium.launch(executable_path=found, args=flags)


@pytest.fixture
def page(browser, platform, request):
    """Signed in as the administrator. A script error, a 500 or a foreign request fails."""
    context = browser.new_context(base_url=platform.url, viewport={"width": 1360, "height": 900})
    page, faults = context.new_page(), []
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
    page.on("dialog", lambda dialog: dialog.accept())
    page.on("response", lambda answer: answer.status == 500 and faults.append(answer.url))
    local = (platform.url, "blob:", "data:")
    page.on("request", lambda asked: asked.url.startswith(local) or faults.append(asked.url))
    sign_in(page, "admin", platform.password)
    yield page
    if folder := os.environ.get("DASWEB_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{request.node.name}.png", full_page=True)
    context.close()
    assert faults == []
