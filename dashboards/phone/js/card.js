// One structure. Its elements are made once and updated in place, so no tap or focus is lost.
import { createChecklist } from "./checklist.js";
import { createControls } from "./controls.js";
import { el, setList, setText } from "./dom.js";
import { createExplanation } from "./explanation.js";
import { age, beaufort, number, speed } from "./format.js";
import { createGauge, place } from "./gauge.js";
import { colourOf, createShape, levelWord, lookOf, underSky } from "./levels.js";
import { governing } from "./pending.js";
import { say } from "./words.js";

const ARROWS = { rising: "↗", steady: "→", falling: "↘" };

function marksOf(structure, stale) {
  const marks = {
    stale,
    blind: structure.blind,
    suspect: structure.suspect,
    unrated: !structure.rated && structure.level !== "unrated",
    manual: structure.manual,
    estimated: structure.estimated,
    lowered: structure.lowered,
    acknowledged: structure.alarm != null && structure.acknowledged,
  };
  return Object.keys(marks).filter((mark) => marks[mark]).map((mark) => say(`mark_${mark}`));
}

/** All that a closed card says beside its name and level. */
function briefOf(structure, stale, units) {
  if (structure.down) return "";
  const { kind, value, limit } = governing(structure);
  return [
    structure.alarm != null && !structure.acknowledged && say("not_acknowledged"),
    stale && say("mark_stale"),
    structure.blind ? say("mark_blind") : `${say(kind)} ${speed(value, units)}`,
    limit != null && say("limit", { speed: speed(limit, units) }),
  ].filter(Boolean).map((part) => part.replaceAll(" ", "\u00a0")).join(" · ");
}

function outlookOf({ outlook, level, blind, down }, stale) {
  if (outlook == null || stale || blind || down || level === "evacuate") return "";
  // The model is never sure, so neither 0 nor 100 is shown.
  const percent = outlook < 0.01 ? "<\u00a01" : Math.min(99, Math.round(outlook * 100));
  return say("outlook_chance", { percent });
}

function createWind() {
  const [gust, mean, source] = [createGauge("gust"), createGauge("mean"), el("p.source")];

  function update(structure, { status, silence }, doubtful, stale) {
    const { peak, provisional, trend } = structure;
    gust.update({
      value: structure.gust,
      limit: structure.gust_limit,
      peak,
      aside: trend && !stale ? `${ARROWS[trend]} ${say(`wind_${trend}`)}` : "",
      note: peak == null ? "" : say("peak_short", { speed: number(peak, status.units) }),
      doubtful,
    }, status);
    mean.update({
      value: structure.mean,
      limit: structure.mean_limit,
      aside: structure.mean == null ? "" : say("force", { n: beaufort(structure.mean) }),
      note: provisional && structure.mean != null ? say("provisional_short") : "",
      doubtful,
    }, status);
    mean.node.classList.toggle("provisional", provisional);
    const freshness = age(structure.age == null ? null : structure.age + silence);
    setText(source, say("source", { sensor: structure.sensor, age: freshness }));
  }
  return { node: el("div.wind", {}, gust.node, mean.node), source, update };
}

/** Among many structures a card `folds` to a row. The `leading` one opens by itself. */
export function createCard(folds) {
  const [name, word, brief, load] = [el("h2"), el("span"), el("p.brief"), el("div.load")];
  const [marks, notices, down] = [el("ul.marks"), el("ul.notices"), el("p", {}, say("down_note"))];
  const [shape, controls, why] = [createShape(), createControls(), createExplanation()];
  const [checklist, wind, outlook] = [createChecklist(), createWind(), el("p.chance")];
  const opener = el("button.opener", { hidden: !folds });
  const header = el("header", {}, name, el("p.badge", {}, shape.node, word), brief, opener, load);
  const body = el("div.body", {}, ...checklist.nodes, controls.urgent, controls.failure, down, marks, wind.node,
    outlook, ...controls.others, notices, wind.source, el("div.more", {}, why.toggle, ...controls.seldom), why.node);
  const node = el(folds ? "article.card.folds" : "article.card", {}, header, body);
  let chosen, alarm, last;

  opener.addEventListener("click", () => {
    chosen = body.hidden;
    update(...last);
  });
  // A card that is being worked on stays open when another takes the lead.
  body.addEventListener("click", () => (chosen = true));

  function update(structure, view, leading) {
    last = [structure, view, leading];
    const stale = view.link !== "live";
    const level = underSky(colourOf(lookOf(structure), stale), view.status);
    if (alarm !== (alarm = structure.alarm) && !chosen) chosen = undefined;
    body.hidden = folds && !(chosen ?? leading);
    node.classList.toggle("open", !body.hidden);
    opener.setAttribute("aria-expanded", !body.hidden);
    opener.setAttribute("aria-label", structure.name);
    node.dataset.id = structure.id;
    node.dataset.level = level;
    shape.update(level);
    setText(name, structure.name);
    setText(word, levelWord(level));
    setText(brief, body.hidden ? briefOf(structure, stale, view.status.units) : "");
    load.hidden = !body.hidden || structure.down;
    place(load, structure.load ?? 0);
    if (body.hidden) return;

    checklist.update(structure);
    down.hidden = !structure.down;
    wind.node.hidden = structure.down;
    setList(marks, structure.down ? [] : marksOf(structure, stale));
    setList(notices, structure.notices);
    // A lull in an evacuation or under lightning must not look like leave to go back in.
    const closed = structure.level === "evacuate" || Boolean(view.status.lightning);
    wind.update(structure, view, stale || structure.blind || !structure.rated || closed, stale);
    setText(outlook, outlookOf(structure, stale));
    outlook.classList.toggle("likely", Boolean(structure.outlook_warning));
    controls.update(structure, view.status);
    why.update(structure, view.status);
  }
  return { node, folds, update };
}
