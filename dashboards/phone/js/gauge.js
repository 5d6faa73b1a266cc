// One speed as a figure and as a bar against its limit.
import { el, setText } from "./dom.js";
import { number, speed } from "./format.js";
import { colourOf } from "./levels.js";
import { say } from "./words.js";

// The track runs past the limit, so that wind over it looks over it.
const TRACK_END = 1.15;

export function place(node, share) {
  node.style.setProperty("--at", `${Math.min(share / TRACK_END, 1) * 100}%`);
}

function band(share, shares) {
  if (share >= 1) return "evacuate";
  if (share >= shares.prepare) return "prepare";
  return share >= shares.watch ? "watch" : "normal";
}

export function createGauge(kind) {
  const [figure, unit, limitText] = [el("span.value"), el("span.unit"), el("p.limit")];
  const [bar, peakMark, noteText] = [el("div.bar"), el("div.peak"), el("p.note")];
  const ticks = [el("div.tick"), el("div.tick"), el("div.tick.end")];
  const track = el("div.track", { "aria-hidden": "true" }, bar, ...ticks, peakMark);
  const asideText = el("span.beside");
  const heading = el("p.heading", {}, el("span.label", {}, say(kind)), asideText);
  const figures = el("p.figures", {}, figure, unit);
  const node = el(`div.gauge.${kind}`, {}, heading, figures, track, limitText, noteText);

  /** `doubtful` wind is never drawn green. */
  function update({ value, limit, peak, aside, note, doubtful }, { units, shares }) {
    setText(figure, number(value, units));
    setText(unit, units);
    setText(limitText, limit == null ? say("no_limit") : say("limit", { speed: speed(limit, units) }));
    setText(asideText, aside);
    setText(noteText, note);
    track.hidden = limit == null;
    if (track.hidden) return;
    const share = (value ?? 0) / limit;
    track.dataset.level = colourOf(band(share, shares), doubtful);
    place(bar, share);
    [shares.watch, shares.prepare, 1].forEach((at, i) => place(ticks[i], at));
    peakMark.hidden = peak == null;
    place(peakMark, (peak ?? 0) / limit);
  }
  return { node, update };
}
