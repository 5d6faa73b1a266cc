// One structure on the wall.
import { el, setText } from "./dom.js";
import { number } from "./format.js";
import { colourOf, createShape, levelWord, lookOf, underSky, windAdvice } from "./levels.js";
import { governing } from "./pending.js";
import { say } from "./words.js";

const ORDER = ["evacuate", "drill", "prepare", "watch", "no_data", "unrated", "normal", "down"];

/** Within a level the site's own order stands, so that tiles do not swap with every gust. */
export const inWallOrder = (structures) =>
  [...structures].sort((a, b) => ORDER.indexOf(lookOf(a)) - ORDER.indexOf(lookOf(b)));

function marksOf(structure, look) {
  const marks = [
    structure.blind && look !== "no_data" && say("wall_blind"),
    !structure.rated && look !== "unrated" && say("mark_unrated"),
    structure.suspect && say("mark_suspect"),
    structure.manual && say("mark_manual"),
  ];
  return look === "down" ? [] : marks.filter(Boolean);
}

export function createTile() {
  const [shape, name, word, marks] = [createShape(), el("h2"), el("b"), el("span")];
  const [value, limit, bar, advice] = [el("b"), el("span"), el("div"), el("p.tile-advice")];
  const bell = el("p.tile-waiting", {}, say("wall_waiting"));
  const track = el("div.tile-track", { "aria-hidden": "true" }, bar);
  const level = el("p.tile-level", {}, shape.node, word, marks);
  const body = el("div.tile-body", {}, name, level, el("p.tile-wind", {}, value, limit), track, advice, bell);
  const node = el("article.tile", {}, body);

  function update(structure, waiting, { status, link }) {
    const { units } = status;
    const [look, live] = [underSky(lookOf(structure), status), link === "live"];
    const colour = colourOf(look, !live);
    const wind = governing(structure);
    const measured = live && !structure.blind && look !== "down" ? wind.value : null;
    node.dataset.id = structure.id;
    node.dataset.level = colour;
    node.classList.toggle("waiting", waiting);
    node.classList.toggle("stale", !live);
    shape.update(colour);
    setText(name, structure.name);
    name.style.setProperty("--letters", structure.name.length);
    setText(word, live || look === "down" ? levelWord(look) : say("wall_was", { level: levelWord(look) }));
    setText(marks, marksOf(structure, look).join(" · "));
    level.style.setProperty("--letters", level.textContent.length);
    setText(value, look === "down" ? "" : number(measured, units));
    const against = wind.limit == null ? "" : `/ ${number(wind.limit, units)} `;
    setText(limit, look === "down" ? "" : `${against}${units} · ${say(wind.kind)}`);
    limit.style.setProperty("--letters", limit.textContent.length);
    track.hidden = measured == null || wind.limit == null;
    if (!track.hidden) bar.style.width = `${Math.min(measured / wind.limit, 1) * 100}%`;
    setText(advice, live ? (windAdvice(structure, status)[0] ?? "") : "");
    bell.hidden = !waiting;
  }
  return { node, update };
}
