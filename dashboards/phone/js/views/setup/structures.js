import { say } from "../../words.js";
import { button, edit, entryList, help } from "./form.js";
import { keysOf } from "./plan.js";

const LIMITS = ["gust", "mean"];

export function structuresStep(plan, { redraw }) {
  const { books } = plan.choices;

  function complete(entry, keys) {
    if (entry) return keys.book ? { ...keys, state: null } : keys;
    const slug = keys.name?.toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join("-");
    return { id: plan.unusedId("structures", slug ? [...slug].slice(0, 40).join("") : "tent"), ...keys };
  }

  function change(entry, withBook) {
    const limits = LIMITS.map((kind) => ({
      key: `${kind}_limit`,
      label: say(`setup_${kind}_limit`),
      optional: Boolean(entry) || kind === "mean",
      example: `… ${plan.site.units}`,
    }));
    return edit(plan, "structures", entry, {
      title: say("setup_structures"),
      usual: { name: keysOf(entry).id },
      fields: [
        { key: "name", label: say("setup_name") },
        ...(withBook ? [{ key: "book", label: say("setup_book"), options: Object.entries(books) }] : []),
        ...(withBook && !entry ? [] : limits),
      ],
      complete: (keys) => complete(entry, keys),
    });
  }

  function describe(keys) {
    const limits = LIMITS.filter((kind) => keys[`${kind}_limit`]).map((kind) => `${say(kind)} ${keys[`${kind}_limit`]}`);
    return [keys.name ?? keys.id, [books[keys.book] ?? keys.book, ...limits].filter(Boolean).join(" · ")];
  }

  return [
    help("setup_structures_help"),
    entryList(plan, "structures", redraw, describe, (entry) => () => change(entry, keysOf(entry).book)),
    button(say("setup_add_book"), async () => (await change(null, true)) && redraw()),
    button(say("setup_add_limit"), async () => (await change(null, false)) && redraw()),
  ];
}
