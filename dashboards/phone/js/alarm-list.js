// What to do, where, and in what wind. Structures that need the same action share its words.
import { arrange, el, setText } from "./dom.js";
import { speed } from "./format.js";
import { alarmWord, governing } from "./pending.js";
import { say } from "./words.js";

function windText(structure, units, live) {
  if (structure.blind) return say("mark_blind");
  const { kind, value, limit } = governing(structure);
  if (!live || value == null) return "";
  const parts = [`${say(kind)} ${speed(value, units)}`];
  // By the time that someone looks, the gust that raised the alarm has often passed.
  if (kind === "gust" && structure.peak > value) parts.push(say("alarm_peak", { speed: speed(structure.peak, units) }));
  if (limit != null) parts.push(say("limit", { speed: speed(limit, units) }));
  if (structure.suspect) parts.push(say("mark_suspect"));
  return parts.map((part) => part.replaceAll(" ", "\u00a0")).join(" · ");
}

export function createAlarmList() {
  const node = el("div.takeover-list", {
    id: "takeover-list", role: "group", tabindex: 0, "aria-label": say("alarm_list"),
  });

  function update(alarms, { units, lightning }, live) {
    const groups = new Map();
    for (const { kind, structure } of alarms) {
      // A drill's first advice is that it is one, and the advice to shelter comes before all.
      const action = structure.advice.slice(0, (kind === "drill" ? 2 : 1) + (lightning ? 1 : 0)).join(" ");
      const key = `${kind} ${action}`;
      if (!groups.has(key)) groups.set(key, { kind, action, structures: [] });
      groups.get(key).structures.push(structure);
    }
    const sections = [...groups.values()].map(({ kind, action, structures }, i) => {
      const section = node.children[i] ?? el("div", {}, el("h3"), el("p.takeover-action"), el("ul"));
      const [heading, words, list] = section.children;
      setText(heading, kind === alarms[0].kind ? "" : alarmWord(kind));
      setText(words, action);
      arrange(list, structures.map((structure, j) => {
        const row = list.children[j] ?? el("li", {}, el("b"), el("span"));
        setText(row.firstChild, structure.name);
        setText(row.lastChild, windText(structure, units, live));
        return row;
      }));
      return section;
    });
    arrange(node, sections);
  }
  return { node, update };
}
