// A level is always shown by word, shape and colour together.
import { say } from "./words.js";

const ORDER = ["down", "normal", "unrated", "no_data", "watch", "prepare", "evacuate"];

// An outline and the sign inside it. `lost`, `drill`, `down` and `lightning` are the page's own.
const BOX = "M5 2h14a3 3 0 0 1 3 3v14a3 3 0 0 1-3 3H5a3 3 0 0 1-3-3V5a3 3 0 0 1 3-3z";
const SHAPES = {
  normal: ["M12 1a11 11 0 1 0 0 22 11 11 0 0 0 0-22z", "M7 12.5l3.5 3.5 6.5-7.5"],
  unrated: [BOX, "M9 9a3 3 0 1 1 4.5 2.6c-1 .6-1.5 1-1.5 2M12 17.7v.1"],
  no_data: ["M6 2h12l6 10-6 10H6L0 12z", "M7 12h.1M12 12h.1M17 12h.1"],
  watch: ["M12 0l12 12-12 12L0 12z", "M12 7v6M12 17v.1"],
  prepare: ["M12 1l12 21H0z", "M12 9v5.5M12 18.5v.1"],
  evacuate: ["M7.4 1h9.2L23 7.4v9.2L16.6 23H7.4L1 16.6V7.4z", "M8 8l8 8M16 8l-8 8"],
  drill: [BOX, "M8 18.5V6h9l-2.5 3.5L17 13H8"],
  down: ["M3 6h18a2 2 0 0 1 2 2v8a2 2 0 0 1-2 2H3a2 2 0 0 1-2-2V8a2 2 0 0 1 2-2z", "M7 12h10"],
  lightning: [BOX, "M13.5 5.5L8 12.5h8l-5.5 6"],
  lost: [BOX, "M6 18L18 6M6.5 10.5l4-4M13.5 17.5l4-4"],
};

export const levelWord = (level) => say(`level_${level}`);

/** A drill has a look of its own, so that real wind taking over cannot be missed. */
export const lookOf = (structure) => (structure.drill ? "drill" : rankedLevel(structure));

// The server calls a structure that is down `normal`, which says nothing of the wind.
const rankedLevel = (structure) => (structure.down ? "down" : structure.level);

/** One real evacuation makes it no drill. */
export function siteLook({ level, structures }) {
  if (structures.length && structures.every(({ down }) => down)) return "down";
  const worst = structures.filter((structure) => structure.level === level);
  return worst.length && worst.every(({ drill }) => drill) ? "drill" : level;
}

export const worstFirst = (structures) =>
  [...structures].sort((a, b) => ORDER.indexOf(rankedLevel(b)) - ORDER.indexOf(rankedLevel(a)));

/** Old or missing wind may keep a warning's colour, but never green. */
export const colourOf = (level, stale) => (stale && level === "normal" ? "lost" : level);

/** Calm wind is not green under a thunderstorm. */
export const underSky = (look, { lightning }) => (lightning && look === "normal" ? "lightning" : look);

/** The server puts the advice to shelter first. */
export const windAdvice = ({ advice, down }, { lightning }) => advice.slice(lightning && !down ? 1 : 0);

export function createShape() {
  const make = (tag, name) => {
    const part = document.createElementNS("http://www.w3.org/2000/svg", tag);
    part.classList.add(name);
    return part;
  };
  const node = make("svg", "shape");
  const paths = [make("path", "outline"), make("path", "sign")];
  node.setAttribute("viewBox", "0 0 24 24");
  node.setAttribute("aria-hidden", "true");
  node.append(...paths);
  const update = (level) => paths.forEach((path, i) => path.setAttribute("d", SHAPES[level][i]));
  return { node, update };
}
