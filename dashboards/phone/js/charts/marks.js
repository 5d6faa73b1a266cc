// Changes of level and officers' actions: their signs on the chart, and their list.
import { el } from "../dom.js";
import { clock, speed } from "../format.js";
import { createShape, levelWord, lookOf, worstFirst } from "../levels.js";
import { say } from "../words.js";
import { sensorName } from "./series.js";
import { svg } from "./svg.js";

export const SIGN = 18;

const isLevel = ({ type }) => type === "level";

export function markText(mark, { states, units }) {
  if (isLevel(mark)) return levelWord(lookOf(mark));
  return say(`chart_mark_${mark.type}`, {
    sensor: sensorName(mark.sensor),
    speed: speed(mark.gust, units),
    state: states.find(({ id }) => id === mark.state)?.label ?? mark.state,
  });
}

export function actionSign() {
  const figure = svg("path", { d: "M12 2a5 5 0 1 0 0 10 5 5 0 0 0 0-10zM3 22a9 8.5 0 0 1 18 0z" });
  return svg("svg.chart-sign.officer", { viewBox: "0 0 24 24", "aria-hidden": true }, figure);
}

function sign(mark) {
  if (!isLevel(mark)) return actionSign();
  const { node, update } = createShape();
  update(lookOf(mark));
  node.setAttribute("class", "chart-sign");
  node.dataset.level = lookOf(mark);
  return node;
}

/** A row of levels over a row of actions. Where signs would overlap, the worst level is kept. */
export function drawMarks(marks, x, bottom) {
  const levels = marks.filter(isLevel);
  const rows = [
    worstFirst(levels.filter(({ drill }) => !drill)).concat(levels.filter(({ drill }) => drill)),
    marks.filter((mark) => !isLevel(mark)),
  ];
  const signs = rows.flatMap((row, i) => {
    const kept = [];
    for (const mark of row) if (kept.every(({ time }) => Math.abs(x(time) - x(mark.time)) > SIGN * 0.7)) kept.push(mark);
    return kept.reverse().map((mark) =>
      svg("svg", { x: x(mark.time) - SIGN / 2, y: i * (SIGN + 2), width: SIGN, height: SIGN }, sign(mark)),
    );
  });
  const stems = levels.map((mark) => svg("path.stem", { d: `M${x(mark.time)} ${SIGN}V${bottom}`, "data-level": lookOf(mark) }));
  return [...stems, ...signs];
}

export function createMarkList() {
  const list = el("ul", { tabindex: 0, "aria-label": say("chart_marks") });
  const note = el("p");
  const node = el("section.panel.chart-marks", { hidden: true }, el("h2", {}, say("chart_marks")), list, note);
  let shown;

  function draw(chart, site) {
    node.hidden = !chart;
    const marks = [...(chart?.marks ?? [])].reverse();
    note.textContent = chart?.more_marks ? say("chart_marks_more") : marks.length ? "" : say("chart_marks_none");
    // Rebuilding an unchanged list would lose a reader's place in it.
    if (shown === (shown = JSON.stringify(marks))) return;
    const row = (mark) => el("li", {}, sign(mark), el("span", {}, markText(mark, site)), el("time", {}, clock(mark.time, site)));
    list.replaceChildren(...marks.map(row));
  }

  return { node, draw };
}
