"""The real pages on a real service, with a status that the test writes."""

import copy

from tests.support.browser import page_url


class Stage:
    """Answers the page's status requests with `status`, or not at all while `frozen`."""

    def __init__(self, page, running):
        self.page, self.running = page, running
        self.status = running.status()
        self.frozen = False
        self._model = self.status["structures"][0]
        self._held = []
        page.route("**/api/v1/status", self._answer)

    def _answer(self, route):
        if self.frozen:
            self._held.append(route)
        else:
            route.fulfill(json=self.status)

    def show(self, *changes):
        """One structure for each dict of changes to a calm tent."""
        calm = {"level": "normal", "alarm": None, "acknowledged": False, "advice": []}
        self.status["structures"] = [
            copy.deepcopy(self._model) | calm | {"id": f"s{i}", "name": f"Tent {i}"} | change
            for i, change in enumerate(changes)
        ]

    def open(self, path="", role=None):
        token = f"#token={self.running.token(role)}" if role else ""
        self.page.goto(page_url(self.running.port) + path + token)


# Only this much leaves the page: axe's whole answer takes longer to send than to find.
_AUDIT = """async (within) => (await axe.run(within ?? document, { resultTypes: ["violations"] }))
  .violations.map(({ id, impact, nodes }) => [impact, id, nodes[0].html])"""


def findings(page, within=None):
    """What axe has against the page, as [impact, rule, markup]."""
    from axe_playwright_python.base import AXE_SCRIPT

    if page.evaluate("!window.axe"):
        page.evaluate(AXE_SCRIPT)
    return page.evaluate(_AUDIT, within)


def serious_findings(page, within=None):
    return [each for each in findings(page, within) if each[0] in ("serious", "critical")]


def assert_accessible_in_both_themes(page):
    for theme in ("light", "dark"):
        page.emulate_media(color_scheme=theme)
        assert serious_findings(page) == []
