// The bar at the bottom, and the views that it chooses between. Only the one shown is updated.
import { dismiss } from "./dialog.js";
import { el } from "./dom.js";
import { createShape } from "./levels.js";
import { say } from "./words.js";

// Each view is `js/views/<name>.js` with `css/<name>.css`; its name is its #address.
const BAR = {
  wind: "M3 9h10a3 3 0 1 0-3-3M3 13h15a3 3 0 1 1-3 3M3 17h7",
  charts: "M4 4v16h16M8 15l3.5-6 3 4L19 6",
  forecast: "M7 18a4 4 0 0 1-.6-7.95 5.5 5.5 0 0 1 10.7-1A4.5 4.5 0 0 1 17 18z",
  alerts: "M4.5 17h15L18 14v-4a6 6 0 0 0-12 0v4zM10 20.5h4",
  more: "M4 7h16M4 12h16M4 17h16",
};
const UNDER_MORE = ["activity", "report", "people", "setup"];

function loadSheet(href) {
  const link = el("link", { rel: "stylesheet", href });
  return new Promise((resolve, reject) => {
    link.addEventListener("load", resolve);
    link.addEventListener("error", reject);
    document.head.append(link);
  });
}

function lazyView(name, loaded) {
  const [body, retry] = [el("div.view"), el("button", {}, say("view_retry"))];
  const back = el("a.back", { href: "#more", hidden: !UNDER_MORE.includes(name) }, `‹ ${say("view_more")}`);
  const node = el("div.view", {}, back, body);
  let part;
  let tries = 0;

  async function load() {
    // A browser remembers an import that failed, so a retry needs a new address.
    const fresh = tries++ ? `?try=${tries}` : "";
    body.replaceChildren(el("p.waiting", {}, say("view_loading")));
    try {
      const [module] = await Promise.all([import(`./views/${name}.js${fresh}`), loadSheet(`css/${name}.css`)]);
      part = module.create();
    } catch (error) {
      console.error(error);
      return body.replaceChildren(el("p.failure", { role: "alert" }, say("view_failed")), retry);
    }
    body.replaceChildren(part.node);
    loaded();
  }
  retry.addEventListener("click", load);
  return { node, update: (view) => (tries ? part?.update(view) : load()) };
}

function tab([name, drawing]) {
  const icon = createShape().node;
  icon.setAttribute("class", "icon");
  icon.lastChild.setAttribute("d", drawing);
  return el("a", { href: `#${name}` }, icon, say(`view_${name}`));
}

/** `wind` is the first view, which is always there. */
export function createNavigation(wind) {
  const views = new Map([["wind", wind]]);
  const [stage, tabs] = [el("div.view"), Object.entries(BAR).map(tab)];
  let shown, latest, alarms;

  function route() {
    const asked = location.hash.slice(1).split("/")[0];
    const name = Object.hasOwn(BAR, asked) || UNDER_MORE.includes(asked) ? asked : "wind";
    if (name === shown) return;
    shown = name;
    if (!views.has(name)) views.set(name, lazyView(name, draw));
    if (!views.get(name).node.parentNode) stage.append(views.get(name).node);
    for (const [each, { node }] of views) node.hidden = each !== name;
    const current = UNDER_MORE.includes(name) ? "#more" : `#${name}`;
    for (const link of tabs) link.setAttribute("aria-current", link.hash === current ? "page" : "false");
    window.scrollTo(0, 0);
  }

  function draw() {
    route();
    if (latest) views.get(shown).update(latest);
  }

  /** On opening the page, only an alarm that nobody has seen is new. */
  function hasNewAlarm({ structures }) {
    const known = alarms;
    const standing = structures.filter(({ alarm }) => alarm != null);
    const keyOf = ({ id, alarm, drill }) => JSON.stringify([id, alarm, drill]);
    alarms = new Set(standing.map(keyOf));
    return standing.some((structure) => (known ? !known.has(keyOf(structure)) : !structure.acknowledged));
  }

  function update(view) {
    latest = view;
    route();
    if (view.status && hasNewAlarm(view.status) && shown !== "wind") {
      dismiss();
      history.replaceState(null, "", "#wind");
    }
    draw();
  }

  return { node: el("nav", { "aria-label": say("views") }, ...tabs), stage, update };
}
