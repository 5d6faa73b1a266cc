// The terrain, chosen from drawings of what surrounds the tent.
import { choice } from "../../dialog.js";
import { el } from "../../dom.js";
import { say } from "../../words.js";
import { help } from "./form.js";

const tree = (x, r = 5) => `M${x - 1} 46v-6a${r} ${r} 0 1 1 2 0v6z`;
const house = (x) => `M${x} 46V36l6-6 6 6v10z`;
const block = (x, top) => `M${x} 46V${top}h12V46z`;
const panes = (x, top) => [4, 11, 18].map((down) => `M${x + 2} ${top + down}h3v3h-3zm5 0h3v3h-3z`).join("");
const BLOCKS = [[1, 14], [15, 5], [29, 18], [43, 10], [75, 12]];

const SCENES = {
  coast: { water: "M0 42q5-6 10 0t10 0t10 0t10 0l10 4 6 14H0z", sand: "M44 60l4-14h40v14z" },
  flat: { water: "M0 48h34q10 4-2 8H0z" },
  rural: { trees: tree(9), built: house(30) },
  village: { trees: tree(20, 6) + tree(52) + tree(83, 6), built: house(1) + house(26) + house(39) },
  city: { built: BLOCKS.map((each) => block(...each)).join(""), sky: BLOCKS.map((each) => panes(...each)).join("") },
};

function drawing(name) {
  const make = (tag, attributes) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
    return node;
  };
  const layers = [
    ["sky", "M0 0h88v60H0z"],
    ["ground", "M0 46h88v14H0z"],
    ...Object.entries(SCENES[name]),
    ["tent", "M57 50v-7q7-2 9-9q2 7 9 9v7h-7l-2-5-2 5z"],
  ];
  const picture = make("svg", { viewBox: "0 0 88 60", "aria-hidden": "true", class: "scene" });
  picture.append(...layers.map(([kind, d]) => make("path", { class: kind, d })));
  return picture;
}

export function terrainStep({ site, choices, outline }) {
  const options = Object.entries(choices.terrains).map(([name, category]) => {
    const title = `${say(`setup_terrain_${name}`)} (${category})`;
    const option = choice("terrain", name, title, say(`setup_terrain_${name}_help`), site.terrain === name);
    option.append(drawing(name));
    return option;
  });
  if (!outline.site.terrain) {
    options.unshift(choice("terrain", "", say("setup_as_is"), say("setup_terrain_own"), !site.terrain));
  }
  const group = el("div.terrains", { role: "radiogroup", "aria-label": say("setup_terrain") }, ...options);
  group.addEventListener("change", ({ target }) => (site.terrain = target.value || null));
  return [help("setup_terrain_help"), group];
}
