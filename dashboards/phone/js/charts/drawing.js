// Draws one chart at one size, in screen pixels, so that text and lines stay sharp.
import { say } from "../words.js";
import { speedTicks, timeTicks } from "./axes.js";
import { drawMarks, SIGN } from "./marks.js";
import { highest, KINDS, runs } from "./series.js";
import { svg } from "./svg.js";

const TOP = 2 * SIGN + 6;

export function frameOf(chart, width, height, units) {
  const speeds = [...chart.wind, ...chart.limits].flatMap(({ gust, mean }) => [gust ?? 0, mean ?? 0]);
  const ticks = speedTicks(Math.max(5, ...speeds), units, Math.max(4, Math.floor(height / 45)));
  const [left, right, bottom] = [Math.max(34, 7 * units.length), width - SIGN / 2, height - 22];
  const perPixel = (chart.end - chart.start) / (right - left);
  return {
    ticks, left, right, bottom, perPixel,
    top: TOP,
    x: (time) => +(left + (time - chart.start) / perPixel).toFixed(1),
    y: (value) => +(bottom - (value / ticks.at(-1).value) * (bottom - TOP)).toFixed(1),
  };
}

function axes(chart, { ticks, left, right, bottom, x, y }, site) {
  const times = timeTicks(chart, Math.min(12, (right - left) / 56), site);
  return [
    svg("text", { x: 0, y: TOP - 14 }, site.units),
    ...ticks.flatMap(({ value, text }) => [
      svg("path.grid", { d: `M${left} ${y(value)}H${right}` }),
      svg("text.speed", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, text),
    ]),
    ...times.flatMap(({ time, text }) => [
      svg("path.grid", { d: `M${x(time)} ${bottom}v5` }),
      svg("text.time", { x: Math.min(x(time), right - 10), y: bottom + 18, "text-anchor": "middle" }, text),
    ]),
  ];
}

/** However short, a span stays visible. */
function band(kind, { from, to }, { x, bottom }) {
  const width = Math.max(2, x(to) - x(from));
  const [middle, word] = [x(from) + width / 2, say(`chart_${kind}`)];
  const label = width > 8 * word.length ? [svg("text", { x: middle, y: bottom - 8, "text-anchor": "middle" }, word)] : [];
  return svg(`g.${kind}`, {}, svg("rect", { x: x(from), y: TOP, width, height: bottom - TOP }), ...label);
}

function lines(chart, kind, { x, y }) {
  return runs(chart, kind).map((run) =>
    run.length > 1
      ? svg(`polyline.trace.${kind}`, { points: run.map((point) => `${x(point.time)},${y(point[kind])}`).join(" ") })
      : svg(`circle.dot.${kind}`, { cx: x(run[0].time), cy: y(run[0][kind]), r: chart.byHand ? 5 : 2 }),
  );
}

function limitLine({ limits, end }, kind, { x, y }) {
  const pieces = limits.map((step, i) => {
    if (step[kind] == null) return "";
    const begin = limits[i - 1]?.[kind] == null ? `M${x(step.time)} ${y(step[kind])}` : `V${y(step[kind])}`;
    return `${begin}H${x(limits[i + 1]?.time ?? end)}`;
  });
  return svg(`path.bound.${kind}`, { d: pieces.join("") });
}

export function drawChart(chart, frame, site) {
  const peak = highest(chart.wind, "gust");
  return [
    ...chart.gaps.map((span) => band("gap", span, frame)),
    ...chart.struck.map((span) => band("struck", span, frame)),
    ...axes(chart, frame, site),
    ...drawMarks(chart.marks, frame.x, frame.bottom),
    ...KINDS.flatMap((kind) => [limitLine(chart, kind, frame), ...lines(chart, kind, frame)]),
    ...(peak ? [svg("circle.dot.gust.summit", { cx: frame.x(peak.time), cy: frame.y(peak.gust), r: 3 })] : []),
  ];
}
