"""Makes docs/screenshot.png, the README's picture, from a real service in simulated wind.

Run it from the repository's root: python -m scripts.screenshot
"""

import base64
import math
import socket
import tempfile
import threading
from pathlib import Path

from playwright.sync_api import Browser, Page, expect

from tests.support.basics import free_port, mwv
from tests.support.browser import launch_chromium, page_url
from tests.support.service import RunningService

PICTURE = Path(__file__).parents[1] / "docs" / "screenshot.png"
SITE = """
name = "Harbour Festival"
terrain = "II"

[[sensors]]
id = "mast"
height = 10
format = "nmea"
source = "udp://127.0.0.1:{port}"

[[structures]]
id = "main"
name = "Main tent"
book = "organic-concept-20x15"
state = "no-belts"
"""
OTHERS = {"Main stage": 33, "Bar": 36, "Food court": 34, "First aid": 38, "Crew catering": 40}
FRAME = """
<!doctype html>
<body style="margin: 0; padding: 24px; display: flex; gap: 24px; width: max-content">
<style>img { width: 360px; height: 740px; border: 6px solid #14202b; border-radius: 26px }</style>
"""


class Wind(threading.Thread):
    """A breeze that swings around `speed`."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.port, self.speed, self.over = free_port(socket.SOCK_DGRAM), 8.0, threading.Event()

    def run(self) -> None:
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            tick, base = 0, self.speed
            while not self.over.wait(0.25):
                tick += 1
                base = min(self.speed, base + 0.3)  # A jump would be marked as suspect.
                speed = round(base + 0.4 * math.sin(tick / 5), 1)
                sender.sendto(mwv(speed), ("127.0.0.1", self.port))


def open_phone(browser: Browser, service: RunningService) -> Page:
    page = browser.new_page(viewport={"width": 360, "height": 740}, device_scale_factor=1.5)
    page.goto(page_url(service.port, service.token("officer")))
    return page


def storm(page: Page, service: RunningService, wind: Wind) -> list[bytes]:
    banner = page.locator(".banner")
    expect(page.locator(".brief").first).to_contain_text("8.")
    pictures = [page.screenshot()]
    # Without some calm behind it, the young mean would be over its limit at Prepare.
    page.wait_for_timeout(15_000)
    for level, share in (("prepare", 0.9), ("evacuate", 1.08)):
        wind.speed = share * service.structure()["gust_limit"]
        expect(banner).to_have_attribute("data-level", level)
        page.wait_for_timeout(4000)
        for structure in service.status()["structures"]:
            service.act("acknowledge", structure["id"])
        expect(page.locator("dialog")).to_have_count(0)
        page.emulate_media(color_scheme="dark" if level == "evacuate" else "light")
        page.wait_for_timeout(1000)
        pictures.append(page.screenshot())
    return pictures


def main() -> None:
    expect.set_options(timeout=60_000)
    wind = Wind()
    wind.start()
    site = SITE.format(port=wind.port) + "".join(
        f'[[structures]]\nid = "s{limit}"\nname = "{name}"\ngust_limit = "{limit} m/s"\n'
        for name, limit in OTHERS.items()
    )
    with tempfile.TemporaryDirectory() as folder, launch_chromium() as browser:
        service = RunningService(Path(folder) / "site", site)
        service.start()
        try:
            pictures = storm(open_phone(browser, service), service, wind)
        finally:
            service.kill()
        sources = (base64.b64encode(picture).decode() for picture in pictures)
        sheet = browser.new_page(device_scale_factor=1.5)
        sheet.set_content(
            FRAME + "".join(f'<img src="data:image/png;base64,{s}">' for s in sources)
        )
        sheet.locator("body").screenshot(path=PICTURE, omit_background=True)


if __name__ == "__main__":
    main()
