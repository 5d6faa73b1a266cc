import { request } from "../../api.js";
import { field } from "../../dialog.js";
import { el } from "../../dom.js";
import { speed } from "../../format.js";
import { say } from "../../words.js";
import { button, edit, entryList, help, plain, problemText } from "./form.js";
import { keysOf } from "./plan.js";

const asked = (key, more) => ({ key, label: say(`setup_${key}`), ...more });
const height = () => asked("height", { kind: "number" });
const withoutLogin = (source = "") => source.replace(/\/\/.*@/, "//").split("?")[0];

export function sensorsStep(plan, { redraw }) {
  const { presets } = plan.choices;
  const newId = () => plan.unusedId("sensors", "mast");

  function typed(entry) {
    const { id, source = "" } = keysOf(entry);
    const login = ["user", "password"].map((key) => asked(key, { kind: "secret", optional: true }));
    return edit(plan, "sensors", entry, {
      title: id ?? say("setup_sensors"),
      fields: [
        height(),
        asked("format", { options: plain(plan.choices.formats) }),
        asked("source"),
        asked("unit", { options: plain(plan.choices.units), optional: true }),
        asked("preset", { options: plain(Object.values(presets).flat()), optional: true, formats: Object.keys(presets) }),
        asked("key", { kind: "secret", optional: true, formats: ["ecowitt"] }),
        ...(source.startsWith("mqtt") ? login : []),
      ],
      complete: (keys) => (entry ? keys : { id: newId(), ...keys }),
    });
  }

  function found({ keys, speed: wind, questions, notices }) {
    const title = say("setup_found", keys);
    const fields = questions.map(({ key, hint, choices }) => {
      if (choices.length) return { key, label: hint[0].toUpperCase() + hint.slice(1), options: plain(choices) };
      return key === "height" ? height() : asked(key, { kind: "secret" });
    });
    const complete = (answers) => ({ id: newId(), ...keys, ...answers });
    const use = async () => (await edit(plan, "sensors", null, { title, fields, complete })) && redraw();
    const reading = wind == null ? [] : [say("setup_reads", { speed: speed(wind, plan.site.units) })];
    const station = ["model", "device", "address"].filter((key) => key in keys).map((key) => `${key} ${keys[key]}`);
    const lines = [...station, ...reading, ...notices].map((text) => el("p.help", {}, text));
    return el("li", {}, el("strong", {}, title), ...lines, button(say("setup_use"), use, "primary"));
  }

  const where = field(say("setup_find_where"), { autocapitalize: "off", spellcheck: "false", placeholder: "tcp://192.168.1.20:10110" });
  const results = el("div.results", { "aria-live": "polite" });
  const find = button(say("setup_find"), async () => {
    find.disabled = true;
    results.replaceChildren(el("p", {}, say("setup_searching")));
    const failure = (text) => el("p.failure", {}, text);
    try {
      const body = { source: where.lastChild.value.trim() || null };
      const { findings, problems } = await request("POST", "setup/probe", { body, timeout: 45000 });
      results.replaceChildren(el("ul.entries", {}, ...findings.map(found)), ...problems.map(failure));
    } catch (error) {
      results.replaceChildren(failure(problemText(error)));
    }
    find.disabled = false;
    results.scrollIntoView({ block: "center" });
  });

  const describe = (keys) => [keys.id, say("setup_sensor_line", { height: 10, ...keys, source: withoutLogin(keys.source) })];
  return [
    help("setup_sensors_help"),
    entryList(plan, "sensors", redraw, describe, (entry) => () => typed(entry)),
    help("setup_find_help"),
    where,
    el("div.pair", {}, find, button(say("setup_type_sensor"), async () => (await typed(null)) && redraw())),
    results,
  ];
}
