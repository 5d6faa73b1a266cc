// The chart on the page, with its read-out by touch, mouse or keyboard.
import { el } from "../dom.js";
import { clock, duration, speed } from "../format.js";
import { say } from "../words.js";
import { drawChart, frameOf } from "./drawing.js";
import { actionSign, markText, SIGN } from "./marks.js";
import { highest, KINDS, limitText } from "./series.js";
import { svg } from "./svg.js";

const REACH_PIXELS = 6;
const KEY_PIXELS = { ArrowLeft: -REACH_PIXELS, ArrowRight: REACH_PIXELS, PageDown: -60, PageUp: 60, Home: -1e5, End: 1e5 };

/** A finger is not exact, so it gets the highest gust near it. A gap gives nothing. */
function pointAt({ wind, gaps, byHand }, time, reach) {
  const gap = gaps.find(({ from, to }) => from <= time && time <= to);
  if (gap && Math.min(time - gap.from, gap.to - time) > reach) return null;
  const distance = (point) => Math.abs(point.time - time);
  const near = highest(wind.filter((point) => distance(point) <= reach * (byHand ? 3 : 1)), "gust");
  return near ?? (gap || byHand ? null : [...wind].sort((a, b) => distance(a) - distance(b))[0]);
}

function createLegend() {
  const entry = (kind) => el("li", {}, el(`span.swatch.${kind === "limit" ? "bound" : kind}`), say(`chart_${kind}`));
  const action = el("li", {}, actionSign(), say("chart_action"));
  return el("ul.chart-legend", { "aria-hidden": "true" }, ...["limit", "gap", "struck"].map(entry), action);
}

export function createPlot() {
  const [picture, cursor] = [svg("g"), svg("g.cursor")];
  const slider = { role: "slider", tabindex: 0, "aria-label": say("chart_plot"), "aria-valuenow": 100 };
  const surface = el("div.chart-plot", slider, svg("svg", { "aria-hidden": true }, picture, cursor));
  const [when, happened] = [el("p.when"), el("p.happened")];
  const figures = KINDS.map((kind) => ({ kind, value: el("b"), limit: el("small") }));
  const cells = figures.map(({ kind, value, limit }) => el("p", {}, el(`span.swatch.${kind}`), say(kind), " ", value, limit));
  const node = el("div", {}, el("div.chart-readout", {}, when, ...cells), surface, happened, createLegend());
  let chart, site, frame, touched;

  function readOut() {
    const time = touched ?? chart.end;
    const silent = chart.gaps.at(-1)?.to === chart.end;
    const latest = silent ? null : chart.wind.at(-1);
    const point = touched == null ? latest : pointAt(chart, time, REACH_PIXELS * frame.perPixel);
    const at = point?.time ?? time;
    const struck = point && chart.struck.some(({ from, to }) => from < at + chart.bucket_seconds * 1000 && at <= to);
    const stretch = { start: clock(at, site), time: duration(chart.bucket_seconds) };
    const heading = point && !chart.byHand ? say("chart_stretch", stretch) : stretch.start;
    when.textContent = [!point && say("chart_gap"), struck && say("chart_struck"), heading].filter(Boolean).join(" · ");
    for (const { kind, value, limit } of figures) {
      value.textContent = speed(point?.[kind], site.units);
      limit.textContent = limitText(chart, Math.min(at, chart.end - 1), kind, site.units);
    }
    const near = chart.marks.filter((mark) => Math.abs(mark.time - time) <= (SIGN / 2) * frame.perPixel);
    const events = touched == null ? "" : [...new Set(near.map((mark) => markText(mark, site)))].join(" · ");
    happened.textContent = touched == null ? say("chart_touch") : events;
    drawCursor(at, point);
    // Spoken only when the reader moves, not at every new reading.
    if (touched == null && document.activeElement === surface) return;
    const spoken = figures.map(({ kind, value, limit }) => `${say(kind)} ${value.textContent}, ${limit.textContent}`);
    surface.setAttribute("aria-valuetext", [when.textContent, ...spoken, events].join(". "));
  }

  function drawCursor(time, point) {
    const x = frame.x(time);
    const dots = KINDS.filter((kind) => point?.[kind] != null).map((kind) =>
      svg(`circle.dot.${kind}`, { cx: x, cy: frame.y(point[kind]), r: 5 }),
    );
    cursor.replaceChildren(...(touched == null ? [] : [svg("path", { d: `M${x} ${frame.top}V${frame.bottom}` }), ...dots]));
  }

  /** Past the right edge, the read-out follows the newest wind again. */
  function touch(time) {
    touched = time < chart.end ? Math.max(time, chart.start) : null;
    const share = ((touched ?? chart.end) - chart.start) / (chart.end - chart.start);
    surface.setAttribute("aria-valuenow", Math.round(100 * share));
    readOut();
  }

  function paint() {
    if (!chart || !surface.clientWidth) return;
    frame = frameOf(chart, surface.clientWidth, surface.clientHeight, site.units);
    picture.replaceChildren(...drawChart(chart, frame, site));
    if (touched < chart.start) touched = null;
    readOut();
  }

  function draw(...given) {
    [chart, site] = given;
    if (chart) return paint();
    touched = frame = null;
    surface.removeAttribute("aria-valuetext");
    for (const part of [picture, cursor, when, happened]) part.replaceChildren();
    for (const { value, limit } of figures) value.textContent = limit.textContent = "";
  }

  function follow({ clientX }) {
    if (frame) touch(chart.start + (clientX - surface.getBoundingClientRect().left - frame.left) * frame.perPixel);
  }

  surface.addEventListener("pointerdown", follow);
  surface.addEventListener("pointermove", follow);
  surface.addEventListener("pointerleave", ({ pointerType }) => frame && pointerType === "mouse" && touch(Infinity));
  surface.addEventListener("keydown", (event) => {
    if (!frame || !Object.hasOwn(KEY_PIXELS, event.key)) return;
    event.preventDefault();
    touch((touched ?? chart.end) + KEY_PIXELS[event.key] * frame.perPixel);
  });
  new ResizeObserver(paint).observe(surface);
  return { node, draw };
}
