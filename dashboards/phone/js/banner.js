// The first answer: how bad is it, where, and how fresh is this?
import { el, setText } from "./dom.js";
import { age, duration } from "./format.js";
import { createShape, levelWord, siteLook, underSky } from "./levels.js";
import { createShelter } from "./shelter.js";
import { say } from "./words.js";

function live({ status, silence }) {
  const { level, faults } = status;
  const structures = status.structures.filter(({ down }) => !down);
  const look = underSky(siteLook(status), status);
  if (look === "down") return { level: look, word: levelWord(look), summary: say("all_down"), freshness: "" };
  const worst = structures.filter((structure) => structure.level === level);
  const ages = worst.map((structure) => structure.age);
  const place =
    worst.length === 1 ? worst[0].name : say("some_structures", { n: worst.length, all: structures.length });
  const some = worst.length > 1 && worst.length < structures.length;
  const measured = age(ages.includes(null) ? null : Math.max(...ages) + silence);
  return {
    level: look,
    word: levelWord(look),
    summary: level === "normal" ? say(status.lightning ? "shelter_now" : "all_normal") : place,
    names: level !== "normal" && some ? worst.map(({ name }) => name).join(", ") : "",
    freshness: faults.length ? say("with_faults", { age: measured, n: faults.length }) : measured,
  };
}

function cutOff({ status, link, silence }) {
  const last = status && underSky(siteLook(status), status);
  return {
    level: last === "evacuate" ? "evacuate" : "lost",
    word: say(`link_${link}`),
    summary: say(`link_${link}_advice`),
    freshness: status ? say("last_known", { level: levelWord(last), time: duration(silence) }) : "",
  };
}

export function createBanner() {
  const [shape, shelter] = [createShape(), createShelter()];
  const [word, summary, names, freshness] = [el("p.word"), el("p.summary"), el("p.names"), el("p.age")];
  const text = el("div", {}, el("div", { role: "alert" }, word, summary, names), freshness);
  const node = el("section.banner", { "aria-label": say("site_level") }, shape.node, text, shelter.node);

  function update(view) {
    const shown = view.link === "live" ? live(view) : cutOff(view);
    node.dataset.level = shown.level;
    shape.update(shown.level);
    shelter.update(view);
    setText(word, shown.word);
    setText(summary, shown.summary);
    setText(names, shown.names ?? "");
    setText(freshness, shown.freshness);
    const title = `${shown.word} · ${view.status?.name || "WindGuard"}`;
    if (document.title !== title) document.title = title;
  }
  return { node, update };
}
