// Each part of the page is `{node, update(view)}`, and gets every view that the feed gives.
import { createAlerts } from "./alerts.js";
import { createBanner } from "./banner.js";
import { createCards } from "./cards.js";
import { el } from "./dom.js";
import { createDrillStrip } from "./drill.js";
import { follow } from "./feed.js";
import { createNavigation } from "./navigation.js";
import { createFaults, createSensors } from "./panels.js";
import { hasSignInLink, resumeSession } from "./session.js";
import { createSimulatedStrip, createTop } from "./top.js";
import { loadWords, say } from "./words.js";

// One line for each view: its name, which is its #address and its word `view_<name>`, and its parts.
const VIEWS = {
  wind: [createFaults, createCards, createSensors],
  alerts: [createAlerts],
};

async function start() {
  await loadWords();
  resumeSession();
  window.addEventListener("hashchange", () => hasSignInLink() && resumeSession());

  const head = [createSimulatedStrip(), createTop(), createBanner()];
  const [drill, navigation] = [createDrillStrip(), createNavigation(VIEWS)];
  document.body.replaceChildren(
    ...head.map((part) => part.node),
    el("main", {}, drill.node, ...navigation.views),
    el("footer", {}, say("footer")),
    navigation.node,
  );
  follow((view) => [...head, drill, navigation].forEach((part) => part.update(view)));
}

start();
