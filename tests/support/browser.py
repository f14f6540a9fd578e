"""The system's Chromium, opening pages from files with no network."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field

from playwright.sync_api import Page, sync_playwright

from tests.support.needs import absent

DESKTOP, PHONE = (1280, 900), (375, 740)

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"]


@dataclass
class Visit:
    page: Page
    errors: list[str] = field(default_factory=list)
    """Console errors, uncaught exceptions, and dialogs, which only an injected script would open."""
    requests: list[str] = field(default_factory=list)
    """Addresses asked for that are neither files nor data."""

    @property
    def scrolls_sideways(self):
        return self.page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")


@contextmanager
def chromium():
    """A browser for `visit`. It is slow to start, so share one through a module's fixture."""
    program = next(filter(None, map(shutil.which, _NAMES)), None) or absent("Chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_OFFLINE)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def visit(browser, path, size=DESKTOP, before_load=lambda page: None):
    """The page at `path`, loaded. `before_load` may set its clock, for example."""
    with browser.new_context(viewport={"width": size[0], "height": size[1]}, offline=True) as context:
        seen = Visit(context.new_page())

        def on_request(request):
            if not request.url.startswith(("file:", "data:")):
                seen.requests.append(request.url)

        def on_dialog(dialog):
            seen.errors.append(f"dialog: {dialog.message}")
            dialog.dismiss()

        context.on("request", on_request)
        seen.page.on("dialog", on_dialog)
        seen.page.on("pageerror", lambda error: seen.errors.append(str(error)))
        seen.page.on("console", lambda message: message.type == "error" and seen.errors.append(message.text))
        before_load(seen.page)
        seen.page.goto(path.resolve().as_uri())
        yield seen
