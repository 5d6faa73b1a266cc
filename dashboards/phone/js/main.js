// Each part of the page is `{node, update(view)}`, and gets every view that the feed gives.
import { createBanner } from "./banner.js";
import { createCards } from "./cards.js";
import { el } from "./dom.js";
import { follow } from "./feed.js";
import { createFaults, createSensors } from "./panels.js";
import { resumeSession } from "./session.js";
import { createSimulatedStrip, createTop } from "./top.js";
import { loadWords, say } from "./words.js";

async function start() {
  await loadWords();
  resumeSession();
  window.addEventListener("hashchange", resumeSession);

  const head = [createSimulatedStrip(), createTop(), createBanner()];
  const body = [createFaults(), createCards(), createSensors()];
  const nodes = (parts) => parts.map((part) => part.node);
  document.body.replaceChildren(
    ...nodes(head),
    el("main", {}, ...nodes(body)),
    el("footer", {}, say("footer")),
  );
  follow((view) => [...head, ...body].forEach((part) => part.update(view)));
}

start();
