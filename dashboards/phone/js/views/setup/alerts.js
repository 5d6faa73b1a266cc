import { el } from "../../dom.js";
import { say } from "../../words.js";
import { button, edit, entryList, help } from "./form.js";
import { keysOf } from "./plan.js";

export function alertsStep(plan, { redraw }) {
  const { alerts: kinds, levels } = plan.choices;
  const typeOf = (keys) => keys.type.trim().toLowerCase();

  function change(entry, type) {
    const fields = kinds[type].map((each) => ({ ...each, label: say(`setup_alert_${type}_${each.key}`) }));
    if (type !== "gpio" && !keysOf(entry).levels) {
      const options = [["", say("setup_every_level")], ...levels.map((level) => [level, say(`level_${level}`)])];
      fields.push({ key: "from_level", label: say("setup_from_level"), options, optional: true });
    }
    const complete = (keys) => (entry ? keys : { type, ...keys });
    return edit(plan, "alerts", entry, { title: say(`setup_alert_${type}`), fields, complete });
  }

  function describe(keys) {
    const from = levels.includes(keys.from_level) && `≥ ${say(`level_${keys.from_level}`)}`;
    const details = [keys.id, keys.pin != null && `GPIO ${keys.pin}`, keys.numbers?.join(", "), keys.chat, from];
    return [kinds[typeOf(keys)] ? say(`setup_alert_${typeOf(keys)}`) : keys.type, details.filter(Boolean).join(" · ")];
  }

  const editor = (entry) => {
    const type = typeOf(keysOf(entry));
    return kinds[type] && (() => change(entry, type));
  };
  const adders = Object.keys(kinds).map((type) =>
    button(say(`setup_alert_${type}`), async () => (await change(null, type)) && redraw()),
  );
  return [
    help("setup_alerts_help"),
    entryList(plan, "alerts", redraw, describe, editor),
    el("h3", {}, say("setup_add_alert")),
    el("div.pair", {}, ...adders),
  ];
}
