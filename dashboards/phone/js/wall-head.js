// The top of the wall: the worst level and what to do, or that nothing below is live.
import { el, setText } from "./dom.js";
import { duration } from "./format.js";
import { createShape, levelWord, lookOf, underSky, windAdvice } from "./levels.js";
import { pending } from "./pending.js";
import { createShelter } from "./shelter.js";
import { inWallOrder } from "./wall-tile.js";
import { say } from "./words.js";

function live({ status }) {
  const structures = inWallOrder(status.structures);
  const look = lookOf(structures[0]);
  const worst = structures.filter((structure) => lookOf(structure) === look);
  const waiting = pending(status).length;
  const place = worst.length === 1 ? worst[0].name : say("some_structures", { n: worst.length, all: structures.length });
  // Advice for one tent, such as its belts, must not be read as advice for all.
  const action = windAdvice(worst[0], status).find((text) => worst.every(({ advice }) => advice.includes(text)));
  return {
    look: underSky(look, status),
    word: levelWord(underSky(look, status)),
    place: look === "normal" ? say(status.lightning ? "shelter_now" : "all_normal") : place,
    action: look === "normal" ? "" : (action ?? ""),
    note: waiting ? say("wall_waiting_count", { n: waiting }) : "",
  };
}

function cutOff({ status, link, silence }) {
  const last = status && underSky(lookOf(inWallOrder(status.structures)[0]), status);
  return {
    look: last === "evacuate" ? last : "lost",
    word: say(`link_${link}`),
    place: status ? say("last_known", { level: levelWord(last), time: duration(silence) }) : "",
    action: say(link === "locked" ? "wall_locked" : `link_${link}_advice`),
    note: "",
  };
}

export function createHead() {
  const [shape, shelter] = [createShape(), createShelter()];
  const [word, place, action] = [el("p.wall-word", { role: "alert" }), el("p.wall-place"), el("p.wall-action")];
  const [time, note] = [el("p.wall-time"), el("p.wall-waiting")];
  const node = el("header.wall-head", {}, shape.node, word, el("div.wall-what", {}, place, action), el("div", {}, time, note),
    shelter.node);
  let clock = {};

  /** The server's time, so that it ticks only while the server answers. */
  function siteTime({ time: now, timezone }) {
    const style = { timeZone: timezone, timeStyle: "medium", hourCycle: "h23" };
    if (!clock.format || clock.timezone !== timezone) clock = { timezone, format: new Intl.DateTimeFormat("en", style) };
    return clock.format.format(new Date(now));
  }

  function update(view) {
    const shown = view.link === "live" ? live(view) : cutOff(view);
    node.dataset.level = shown.look;
    shape.update(shown.look);
    shelter.update(view);
    setText(word, shown.word);
    setText(place, shown.place);
    setText(action, shown.action);
    setText(note, shown.note);
    setText(time, view.link === "live" ? siteTime(view.status) : "");
    const title = `${shown.word} · ${view.status?.name || "WindGuard"}`;
    if (document.title !== title) document.title = title;
  }
  return { node, update };
}
