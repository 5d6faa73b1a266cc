// One structure. Its elements are made once and updated in place, so no tap or focus is lost.
import { createControls } from "./controls.js";
import { el, setList, setText } from "./dom.js";
import { createExplanation } from "./explanation.js";
import { age, speed } from "./format.js";
import { createGauge } from "./gauge.js";
import { colourOf, createShape, levelWord, lookOf } from "./levels.js";
import { say } from "./words.js";

function marksOf(structure, stale) {
  const marks = {
    stale,
    blind: structure.blind,
    suspect: structure.suspect,
    unrated: !structure.rated,
    manual: structure.manual,
    estimated: structure.estimated,
    lowered: structure.lowered,
    acknowledged: structure.alarm != null && structure.acknowledged,
  };
  return Object.keys(marks).filter((mark) => marks[mark]).map((mark) => say(`mark_${mark}`));
}

export function createCard() {
  const [name, word, source] = [el("h2"), el("span"), el("p.source")];
  const [advice, marks, notices] = [el("ul.advice"), el("ul.marks"), el("ul.notices")];
  const [shape, controls, why] = [createShape(), createControls(), createExplanation()];
  const [gust, mean] = [createGauge("gust"), createGauge("mean")];
  const node = el(
    "article.card",
    {},
    el("header", {}, name, el("p.badge", {}, shape.node, word)),
    el("div.body", {}, advice, controls.urgent, controls.failure, marks, gust.node, mean.node,
      ...controls.others, notices, source, el("div.more", {}, why.toggle, controls.snow), why.node),
  );

  function update(structure, { status, link, silence }) {
    const stale = link !== "live";
    const level = colourOf(lookOf(structure), stale);
    // A lull in an evacuation must not look like leave to go back in.
    const doubtful = stale || structure.blind || !structure.rated || level === "evacuate";
    const { peak, provisional } = structure;
    node.dataset.id = structure.id;
    node.dataset.level = level;
    shape.update(level);
    setText(name, structure.name);
    setText(word, levelWord(level));
    setList(advice, structure.advice);
    setList(marks, marksOf(structure, stale));
    setList(notices, structure.notices);
    const peakNote = peak == null ? "" : say("peak", { speed: speed(peak, status.units) });
    gust.update({ value: structure.gust, limit: structure.gust_limit, peak, note: peakNote, doubtful }, status);
    const meanNote = provisional && structure.mean != null ? say("provisional") : "";
    mean.update({ value: structure.mean, limit: structure.mean_limit, note: meanNote, doubtful }, status);
    const freshness = age(structure.age == null ? null : structure.age + silence);
    setText(source, say("source", { sensor: structure.sensor, age: freshness }));
    controls.update(structure, status);
    why.update(structure, status);
  }
  return { node, update };
}
