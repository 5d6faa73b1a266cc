// The server's answer as numbers, and what it says in words.
import { clock, duration, speed } from "../format.js";
import { say } from "../words.js";

export const HAND_HELD = "hand-held";
export const KINDS = ["gust", "mean"];
export const SHORTEST_RANGE_MS = 600_000;
const SHORTEST_DRAWN_MS = 120_000;

export const sensorName = (id) => (id === HAND_HELD ? say("chart_hand_held") : id);

/** Hand-held readings are drawn only against their own limits, which are not a mast's. */
export function inMilliseconds(answer) {
  const timed = (list) => list.map((each) => ({ ...each, time: Date.parse(each.time) }));
  const spans = (list) => list.map(({ from, to }) => ({ from: Date.parse(from), to: Date.parse(to) }));
  const [marks, byHand] = [timed(answer.marks).sort((a, b) => a.time - b.time), answer.sensor === HAND_HELD];
  return {
    ...answer,
    byHand,
    marks,
    start: Date.parse(answer.start),
    end: Date.parse(answer.end),
    wind: byHand ? marks.filter(({ type }) => type === "hand_reading") : timed(answer.wind),
    limits: timed(answer.limits),
    gaps: spans(answer.gaps),
    struck: spans(answer.struck),
  };
}

/** Limits are logged at the first start. The time before is no gap, and would fill a young chart. */
export function sinceLogBegan(chart) {
  const { end, limits, wind, marks } = chart;
  const start = Math.min(end - SHORTEST_DRAWN_MS, ...[limits, wind, marks].map(([first]) => first?.time ?? end));
  if (!limits.length || start <= chart.start || end - chart.start > SHORTEST_RANGE_MS) return chart;
  const clipped = (spans) => spans.filter(({ to }) => to > start).map(({ from, to }) => ({ from: Math.max(from, start), to }));
  const gaps = clipped(chart.gaps);
  const silent = gaps.reduce((sum, { from, to }) => sum + to - from, 0);
  return { ...chart, start, gaps, struck: clipped(chart.struck), gap_count: gaps.length, gap_seconds: silent / 1000 };
}

/** The stretches that one line may join. A gap or a missing value ends one. */
export function runs({ wind, gaps, byHand }, kind) {
  const found = [];
  wind.forEach((point, i) => {
    if (point[kind] == null) return;
    const before = wind[i - 1];
    const apart = byHand || before?.[kind] == null || gaps.some(({ from, to }) => from < point.time && to > before.time);
    if (apart) found.push([]);
    found.at(-1).push(point);
  });
  return found;
}

export const highest = (points, kind) =>
  points.reduce((best, point) => (point[kind] != null && point[kind] > (best?.[kind] ?? -1) ? point : best), null);

/** A point stands for a stretch. Where the limit changed within it, the lowest is named. */
export function limitText({ limits, bucket_seconds, byHand }, time, kind, units) {
  const until = time + (byHand ? 1 : bucket_seconds * 1000);
  const standing = limits.filter((step, i) => step.time < until && (limits[i + 1]?.time ?? Infinity) > time);
  if (!standing.length) return say("chart_limit_unknown");
  const lowest = Math.min(...standing.map((step) => step[kind] ?? Infinity));
  return lowest === Infinity ? say("no_limit") : say("limit", { speed: speed(lowest, units) });
}

export function summary(chart, site) {
  const peaks = KINDS.map((kind) => {
    const peak = highest(chart.wind, kind);
    return peak && say(`chart_highest_${kind}`, {
      speed: speed(peak[kind], site.units),
      time: clock(peak.time, site),
      limit: limitText(chart, peak.time, kind, site.units),
    });
  });
  const drawn = chart.wind.length > 0;
  return [
    ...(drawn ? peaks : [say("chart_empty")]),
    chart.struck.length && say("chart_strikes"),
    drawn && chart.gap_count && say("chart_gaps", { n: chart.gap_count, time: duration(chart.gap_seconds) }),
    say("chart_span", { start: clock(chart.start, site), end: clock(chart.end, site), sensor: sensorName(chart.sensor) }),
    chart.cut && say("chart_cut"),
  ].filter(Boolean);
}
