// All structures, worst first.
import { createCard } from "./card.js";
import { arrange, el } from "./dom.js";
import { worstFirst } from "./levels.js";

// Cards keep their places for this long after a touch, so that none slides under a finger.
const HOLD_MS = 700;

export function createCards() {
  const node = el("div.cards");
  let cards = new Map();
  let touched = -Infinity;
  node.addEventListener("pointerdown", () => (touched = performance.now()));

  function update(view) {
    const structures = worstFirst(view.status?.structures ?? []);
    cards = new Map(structures.map(({ id }) => [id, cards.get(id) ?? createCard()]));
    for (const structure of structures) cards.get(structure.id).update(structure, view);
    if (performance.now() - touched > HOLD_MS) arrange(node, [...cards.values()].map((card) => card.node));
  }
  return { node, update };
}
