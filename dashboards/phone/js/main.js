// Each part of the page is `{node, update(view)}`, and gets every view that the feed gives.
import { createSoundControl, createTakeover } from "./alarm.js";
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

const group = (parts) => ({
  node: el("div.view", {}, ...parts.map((part) => part.node)),
  update: (view) => parts.forEach((part) => part.update(view)),
});

async function start() {
  await loadWords();
  resumeSession();
  window.addEventListener("hashchange", () => hasSignInLink() && resumeSession());

  const head = [createSimulatedStrip(), createTop(), createBanner()];
  const [drill, takeover] = [createDrillStrip(), createTakeover()];
  const navigation = createNavigation(group([createFaults(), createCards(), createSoundControl(), createSensors()]));
  window.addEventListener("hashchange", navigation.draw);
  document.body.replaceChildren(
    ...head.map((part) => part.node),
    el("main", {}, drill.node, navigation.stage),
    el("footer", {}, say("footer")),
    navigation.node,
    takeover.node,
  );
  follow((view) => [...head, takeover, drill, navigation].forEach((part) => part.update(view)));
}

start();
