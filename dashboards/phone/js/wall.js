// The control room's screen: every structure at once, worst first, with nothing to operate.
import { arrange, el, setText } from "./dom.js";
import { follow } from "./feed.js";
import { pending } from "./pending.js";
import { loadPreferences } from "./preferences.js";
import { resumeSession } from "./session.js";
import { createSoundControl } from "./sound.js";
import { createHead } from "./wall-head.js";
import { createTile, inWallOrder } from "./wall-tile.js";
import { loadWords, say } from "./words.js";

// The width of a tile's content over its height.
const TILE_SHAPE = 2;
const FAULT_TURN_MS = 6000;

/** The number of columns that gives the largest letters. */
function bestColumns(count, { width, height }) {
  const size = (columns) => Math.min(width / columns / TILE_SHAPE, height / Math.ceil(count / columns));
  let best = 1;
  for (let columns = 2; columns <= count; columns++) if (size(columns) > size(best)) best = columns;
  return best;
}

function createTiles() {
  const node = el("main.wall-tiles");
  let tiles = new Map();
  const fit = () => node.style.setProperty("--columns", bestColumns(tiles.size, node.getBoundingClientRect()));
  new ResizeObserver(fit).observe(node);

  function update(view) {
    const structures = inWallOrder(view.status?.structures ?? []);
    const waiting = new Set(pending(view.status).map(({ structure }) => structure.id));
    const before = tiles;
    tiles = new Map(structures.map(({ id }) => [id, before.get(id) ?? createTile()]));
    for (const structure of structures) tiles.get(structure.id).update(structure, waiting.has(structure.id), view);
    arrange(node, [...tiles.values()].map((tile) => tile.node));
    if (tiles.size !== before.size) fit();
  }
  return { node, update };
}

function createFoot() {
  const [site, faults, sound] = [el("h1"), el("p.wall-faults"), createSoundControl()];
  const node = el("footer.wall-foot", {}, site, faults, sound.node);

  function update(view) {
    const { name, simulated, faults: all = [] } = view.status ?? {};
    setText(site, [simulated && say("simulated"), name || "WindGuard"].filter(Boolean).join(" · "));
    const fault = all[Math.floor(performance.now() / FAULT_TURN_MS) % all.length];
    setText(faults, fault ? say("wall_faults", { n: all.length, text: fault.text }) : "");
    sound.update(view);
  }
  return { node, update };
}

/** Browsers offer this only over TLS, and take it back whenever the page is hidden. */
function keepScreenOn() {
  const ask = () => navigator.wakeLock?.request().catch(() => {});
  document.addEventListener("visibilitychange", ask);
  ask();
}

async function start() {
  loadPreferences();
  await loadWords();
  // For a site whose status is private.
  resumeSession();
  window.addEventListener("hashchange", resumeSession);
  keepScreenOn();
  const parts = [createHead(), createTiles(), createFoot()];
  document.body.replaceChildren(...parts.map((part) => part.node));
  let language;
  follow((view) => {
    parts.forEach((part) => part.update(view));
    if (view.link !== "live") return;
    // The words come with the page. Only now is it sure that the server can give it again.
    if (language && language !== view.status.language) location.reload();
    language = view.status.language;
  });
}

start();
