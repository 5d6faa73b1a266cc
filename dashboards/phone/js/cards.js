// All structures, worst first.
import { createCard } from "./card.js";
import { arrange, el } from "./dom.js";
import { worstFirst } from "./levels.js";

// Cards keep their places for this long after a touch, so that none slides under a finger.
const HOLD_MS = 700;
const MOST_UNFOLDED = 4;

export function createCards() {
  const node = el("div.cards");
  let cards = new Map();
  let touched = -Infinity;
  let leader;
  node.addEventListener("pointerdown", () => (touched = performance.now()));

  function update(view) {
    const structures = worstFirst(view.status?.structures ?? []);
    const folds = structures.length > MOST_UNFOLDED;
    const held = performance.now() - touched < HOLD_MS;
    const cardOf = (id) => (cards.get(id)?.folds === folds ? cards.get(id) : createCard(folds));
    cards = new Map(structures.map(({ id }) => [id, cardOf(id)]));
    if (!held) leader = structures[0]?.level === "normal" ? null : structures[0]?.id;
    for (const structure of structures) cards.get(structure.id).update(structure, view, structure.id === leader);
    if (!held) arrange(node, [...cards.values()].map((card) => card.node));
  }
  return { node, update };
}
