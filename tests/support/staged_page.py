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


def serious_findings(page):
    from axe_playwright_python.sync_playwright import Axe

    violations = Axe().run(page).response["violations"]
    return [
        (found["id"], found["nodes"][0]["html"])
        for found in violations
        if found["impact"] in ("serious", "critical")
    ]
