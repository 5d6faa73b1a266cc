"""A real Chromium at the size of a phone."""

import shutil
from contextlib import contextmanager

import pytest

# Browsers treat localhost as secure, which hides what a phone on plain http lacks.
HOST = "windguard.test"

_UNWANTED_FEATURES = (
    # Each window would load two hidden pages for its address bar, which cost more than ours.
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup"),
    # The flag replaces Playwright's own, so what matters of that is named again.
    *("HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable", "PaintHolding", "Translate"),
    *("DestroyProfileOnBrowserClose", "AvoidUnnecessaryBeforeUnloadCheckSync", "MediaRouter"),
    *("OptimizationHints", "NetworkTimeServiceQuerying", "PreconnectToSearch", "AimEnabled"),
)


def page_url(port, token=None):
    return f"http://{HOST}:{port}/" + (f"#token={token}" if token else "")


@contextmanager
def launch_chromium():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium")
    assert program, "chromium is not on PATH; `make test` installs it"
    flags = [
        f"--host-resolver-rules=MAP {HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--disable-background-networking",
        "--no-proxy-server",
        f"--disable-features={','.join(_UNWANTED_FEATURES)}",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture(scope="module")
def chromium():
    with launch_chromium() as browser:
        yield browser


@pytest.fixture
def phone(chromium):
    """A 360x640 touch page. An error in its scripts fails the test."""
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    size = {"width": 360, "height": 640}
    with chromium.new_context(viewport=size, has_touch=True, is_mobile=True) as context:
        page = context.new_page()
        errors = []
        page.on("pageerror", lambda error: errors.append(error))
        yield page
    assert not errors


def acknowledge(page):
    """Taps the button of the alarm that fills the screen, which takes no tap for a moment."""
    from playwright.sync_api import expect

    takeover = page.get_by_role("alertdialog")
    button = takeover.get_by_role("button", name="Acknowledge")
    expect(button).to_have_attribute("aria-disabled", "false")
    button.tap()
    expect(takeover).to_have_count(0)
