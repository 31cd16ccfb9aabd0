import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Page, sync_playwright

from tests.system.browsing import sign_in
from tests.system.running import Running


@contextmanager
def signed_in(platform: Running) -> Iterator[Page]:
    """Chromium on the same machine, with software rendering."""
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(base_url=platform.url)
        page.set_default_timeout(300_000)
        sign_in(page, "admin", platform.password)
        yield page
