"""Joining, inviting and removing, in Chromium."""

import re
import subprocess

from playwright.sync_api import expect

from tests.support.browser import HOST, page_url
from tests.support.staged_page import assert_accessible_in_both_themes

NAME = "<img src=x>Bob"


def test_the_first_admin_invites_by_qr_code_and_removes(fair, phone, chromium, tmp_path):
    def confirm(page, label):
        page.get_by_role("dialog").get_by_role("button", name=label).tap()

    service = fair()
    link = page_url(service.port) + re.search(r"#invite=\w+", service.output.read_text())[0]
    phone.goto(link)
    expect(phone.get_by_label("Your name")).to_be_visible()
    phone.reload()  # The first visit was a preview.
    phone.get_by_label("Your name").fill("Ann")
    assert_accessible_in_both_themes(phone)
    confirm(phone, "Sign in")
    expect(phone).to_have_url(page_url(service.port))
    phone.goto(f"{page_url(service.port)}#people")
    phone.get_by_role("button", name="Invite someone").tap()
    phone.get_by_label("Name", exact=True).fill(NAME)
    assert_accessible_in_both_themes(phone)
    confirm(phone, "Show QR code")
    expect(phone.get_by_role("img", name="QR code")).to_be_visible()
    assert_accessible_in_both_themes(phone)
    phone.screenshot(path=tmp_path / "dark.png")
    scan = ["zbarimg", "-q", "--raw", "--nodbus", tmp_path / "dark.png"]
    scanned = subprocess.check_output(scan, text=True).strip()
    assert scanned.startswith(f"http://{HOST}:{service.port}/#invite=")

    with chromium.new_context(viewport=phone.viewport_size, has_touch=True) as context:
        bob = context.new_page()
        bob.goto(scanned)
        expect(bob.get_by_role("dialog")).to_contain_text(f"{NAME} · Officer")
        confirm(bob, "Sign in")
        expect(phone.get_by_role("dialog")).to_have_count(0)
        service.post(
            "/api/v1/invitations", {"name": "Cy", "role": "viewer"}, service.token("admin")
        )
        withdraw = phone.get_by_role("button", name="Withdraw: Cy")
        expect(withdraw).to_be_visible()
        assert_accessible_in_both_themes(phone)
        withdraw.tap()
        confirm(phone, "Withdraw")
        expect(withdraw).to_have_count(0)
        phone.get_by_role("button", name=f"Remove: {NAME}").tap()
        confirm(phone, "Remove")
        expect(phone.locator(".people")).not_to_contain_text(NAME)
        bob.goto(scanned)
        expect(bob.get_by_role("dialog")).to_contain_text("has been used")
