// Each part of the page is `{node, update(view)}`, and gets every view that the feed gives.
import { createActivity } from "./activity.js";
import { createSoundControl, createTakeover } from "./alarm.js";
import { createBanner } from "./banner.js";
import { createCards } from "./cards.js";
import { el, group } from "./dom.js";
import { createDrillStrip } from "./drill.js";
import { follow } from "./feed.js";
import { createNavigation } from "./navigation.js";
import { createFaults, createSensors, createSiteActions } from "./panels.js";
import { inOwnUnits, loadPreferences } from "./preferences.js";
import { hasSignInLink, resumeSession } from "./session.js";
import { createSimulatedStrip, createTop } from "./top.js";
import { fetchWords, loadWords, say } from "./words.js";

const RECENT_LINES = 5;

function createHome() {
  const recent = createActivity(RECENT_LINES, ({ actor }) => actor);
  return group("div.view.home", [
    group("div.view.lead", [createFaults(), createSoundControl(), createCards()]),
    group("div.view", [createSiteActions(), recent, createSensors()]),
  ]);
}

function buildPage() {
  const head = [createSimulatedStrip(), createTop(), createBanner()];
  const [drill, takeover, navigation] = [createDrillStrip(), createTakeover(), createNavigation(createHome())];
  document.body.replaceChildren(
    ...head.map((part) => part.node),
    el("main", {}, drill.node, navigation.stage),
    el("footer", {}, say("footer")),
    navigation.node,
    takeover.node,
  );
  return [...head, takeover, drill, navigation];
}

async function start() {
  loadPreferences();
  await loadWords();
  resumeSession();
  let parts = buildPage();
  let latest, translating;
  const draw = () => parts.forEach((part) => part.update(inOwnUnits(latest)));

  // Built anew rather than reloaded: a reload would disarm the sound.
  async function translate() {
    translating = true;
    if (await fetchWords().then(() => true, () => false)) parts = buildPage();
    translating = false;
    draw();
  }

  window.addEventListener("hashchange", () => (hasSignInLink() ? resumeSession() : draw()));
  follow((view) => {
    latest = view;
    const changed = view.link === "live" && view.status.language !== document.documentElement.lang;
    // What an officer is typing must not be lost to a change of language.
    if (changed && !translating && !document.querySelector("dialog form")) translate();
    draw();
  });
}

start();
