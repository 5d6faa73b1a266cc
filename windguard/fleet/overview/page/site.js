// One site's tile. Everything that a site sends is set as text.
import { createShape } from "./phone/js/levels.js";

const WORDS = {
  evacuate: "Evacuate",
  prepare: "Prepare",
  lightning: "Lightning",
  watch: "Watch",
  silent: "Silent",
  unknown: "Unknown",
  no_data: "No data",
  drill: "Drill",
  unrated: "Unrated",
  normal: "Normal",
  down: "Taken down",
};
const WARNINGS = ["evacuate", "prepare", "lightning", "watch"];
const UNHEARD = ["silent", "unknown"];
const FAULTS_SHOWN = 3;

function make(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children.filter(Boolean));
  return node;
}

function duration(seconds) {
  const [size, unit] = [[86400, "d"], [3600, "h"], [60, "min"]].find(([each]) => seconds >= 2 * each) ?? [1, "s"];
  return `${Math.floor(seconds / size)} ${unit}`;
}

/** While the page is cut off, no site is known to be anything. An old warning keeps its colour. */
export function lookOf({ condition, last_condition: last }, cutOff) {
  const shown = cutOff && condition !== "silent" ? "unknown" : condition;
  const old = UNHEARD.includes(shown);
  const warned = old && WARNINGS.includes(last);
  return {
    old,
    word: warned ? `${WORDS[shown]}, was ${WORDS[last]}` : WORDS[shown],
    shape: old ? "lost" : shown,
    colour: old && !warned ? "lost" : last,
  };
}

export function badge(tag, { shape, colour }, text) {
  const sign = createShape();
  sign.update(shape);
  const node = make(tag, "level", sign.node, text);
  node.dataset.level = colour;
  return node;
}

function lastHeard({ age, last_condition: last }, since) {
  if (age == null) return "No live status yet";
  return `Last heard ${duration(age + since)} ago: ${WORDS[last]}`;
}

function wind({ structure, gust, load }) {
  const parts = [structure, gust != null && `gust ${gust.toFixed(1)}\u00a0m/s`];
  return [...parts, load != null && `${Math.floor(load * 100 + 1e-9)}\u00a0% of limit`].filter(Boolean).join(" · ");
}

function marks(site, look) {
  const list = [
    site.unacknowledged && make("li", "urgent", `${site.unacknowledged} not acknowledged`),
    site.lightning && look.shape !== "lightning" && make("li", "urgent", "Lightning"),
    site.blind && make("li", "urgent", `${site.blind} without wind data`),
    site.drill && look.shape !== "drill" && make("li", "", "Drill"),
    site.simulated && make("li", "", "Simulated wind"),
  ];
  return make("ul", "marks", ...list);
}

function faults({ faults: all }) {
  const lines = all.slice(0, FAULTS_SHOWN).map((text) => `Fault: ${text}`);
  if (all.length > FAULTS_SHOWN) lines.push(`And ${all.length - FAULTS_SHOWN} more`);
  return make("ul", "site-faults", ...lines.map((line) => make("li", "", line)));
}

/** `since` is the age of the whole answer, in seconds. */
export function tile(site, look, since) {
  const name = make("h2", "", site.name, site.name !== site.id && make("small", "", ` ${site.id}`));
  const detail = make("p", "detail", look.old ? lastHeard(site, since) : wind(site));
  const node = make("li", "site", badge("p", look, look.word), name, detail, marks(site, look), faults(site));
  node.dataset.level = look.colour;
  node.classList.toggle("old", look.old);
  return node;
}
