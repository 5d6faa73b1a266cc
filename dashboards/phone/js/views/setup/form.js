// The fields, lists and sheets that the steps share.
import { ask, field } from "../../dialog.js";
import { el } from "../../dom.js";
import { say } from "../../words.js";
import { keysOf } from "./plan.js";

export const problemText = (error) => (error.status ? error.message : say("setup_no_answer"));

export const help = (key, values) => el("p.help", {}, say(key, values));

export function button(label, act, look) {
  const node = el(look ? `button.${look}` : "button", { type: "button" }, label);
  node.addEventListener("click", act);
  return node;
}

/** `options` are [value, label] pairs. */
export function select(label, options, chosen, attributes = {}) {
  const nodes = options.map(([value, text]) => el("option", { value, selected: value === chosen }, text));
  return el("label.field", {}, label, el("select", attributes, ...nodes));
}

export const plain = (values) => values.map((value) => [value, value]);

const READ = {
  number: (text) => (Number.isFinite(+text.replace(",", ".")) ? +text.replace(",", ".") : text),
  list: (text) => text.split(/[,;]/).map((item) => item.trim()).filter(Boolean),
};

const textOf = (value) => (Array.isArray(value) ? value.join(", ") : String(value ?? ""));

function control({ key, label, kind, optional, options, example }, entry, value) {
  const kept = entry?.hidden.some((name) => [key, `${key}_env`, `${key}_file`].includes(name));
  const required = !optional && !kept;
  if (options) {
    const known = options.some(([each]) => each === value);
    return select(label, known ? options : [[value, value || "–"], ...options], value, { name: key, required });
  }
  return field(optional ? say("setup_optional", { label }) : label, {
    name: key,
    value,
    required,
    placeholder: kept ? say("setup_kept") : (example ?? false),
    autocapitalize: key === "name" ? false : "off",
    spellcheck: "false",
    inputmode: key === "height" ? "decimal" : false,
    type: kind === "secret" && key === "password" ? "password" : "text",
  });
}

/** Asks for one table's fields. Only what was changed is sent; `complete` may add to that. */
export function edit(plan, part, entry, { title, fields, usual = {}, complete = (keys) => keys }) {
  const now = { ...usual, ...keysOf(entry) };
  const content = fields.map((each) => control(each, entry, textOf(now[each.key])));
  const format = content.find((node) => node.lastChild.name === "format")?.lastChild;
  function fitFormat() {
    fields.forEach(({ formats }, i) => {
      content[i].hidden = content[i].lastChild.disabled = Boolean(formats) && !formats.includes(format.value);
    });
  }
  format?.addEventListener("change", fitFormat);
  fitFormat();
  return ask({
    title,
    content,
    confirm: say("setup_done"),
    act(values) {
      const keys = {};
      for (const { key, kind } of fields) {
        const text = (values[key] ?? "").trim();
        if (entry ? text !== textOf(now[key]) : text) keys[key] = text ? (READ[kind]?.(text) ?? text) : null;
      }
      return plan.put(part, entry, complete(keys));
    },
  });
}

/** `describe` gives an entry's title and line; `change` gives its editor, if it has one. */
export function entryList(plan, part, redraw, describe, change) {
  const items = plan.entries(part).map((entry) => {
    const [title, line] = describe(keysOf(entry));
    const editor = change(entry);
    const actions = [
      ...(editor ? [["setup_change", async () => (await editor()) && redraw()]] : []),
      ["setup_remove", () => redraw((entry.removed = true))],
    ].map(([key, act]) => Object.assign(button(say(key), act), { ariaLabel: `${say(key)}: ${title}` }));
    return el("li", {}, el("strong", {}, title), el("p.help", {}, line), el("div.pair", {}, ...actions));
  });
  return el("ul.entries", {}, ...items);
}
