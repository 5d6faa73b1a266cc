// The site as it was read, and what has been changed since.
import { request } from "../../api.js";

const PARTS = ["sensors", "structures", "alerts"];

export function createPlan(outline) {
  const site = { ...outline.site };
  const lists = Object.fromEntries(
    PARTS.map((part) => [part, outline[part].map((table, index) => ({ ...table, index, changes: {} }))]),
  );

  function changes() {
    const edits = PARTS.flatMap((part) =>
      lists[part]
        .filter((entry) => (entry.removed ? entry.index != null : Object.keys(entry.changes).length))
        .map((entry) => ({ part, index: entry.index, keys: entry.removed ? null : entry.changes })),
    );
    const changed = Object.entries(site).filter(([key, value]) => value !== outline.site[key]);
    return { version: outline.version, site: Object.fromEntries(changed), edits };
  }

  const send = (path) => request("POST", path, { body: changes(), timeout: 30000 });

  return {
    site,
    outline,
    choices: outline.choices,
    entries: (part) => lists[part].filter((entry) => !entry.removed),
    dropped: (part) => lists[part].filter((entry) => entry.removed && entry.index != null),
    isChanged: () => changes().edits.length + Object.keys(changes().site).length > 0,
    preview: () => send("setup/preview"),
    save: () => send("setup"),

    /** A new sensor may take a removed one's place, but a new tent must not inherit another's belts. */
    unusedId(part, wanted) {
      const taken = new Set(lists[part].filter((entry) => part !== "sensors" || !entry.removed).map((entry) => keysOf(entry).id));
      let id = wanted;
      for (let number = 2; taken.has(id); number++) id = `${wanted}-${number}`;
      return id;
    },

    /** Takes the keys only if the server accepts them. Removals wait, as a list may be empty for now. */
    async put(part, entry, keys) {
      const merged = { ...entry?.changes, ...keys };
      const edits = [{ part, index: entry?.index, keys: merged }];
      const replaced = this.dropped(part).find((each) => each.keys.id && each.keys.id === merged.id);
      if (replaced) edits.push({ part, index: replaced.index, keys: null });
      await request("POST", "setup/preview", { body: { ...changes(), edits }, timeout: 30000 });
      if (entry) entry.changes = merged;
      else lists[part].push({ keys: {}, hidden: [], changes: merged });
    },
  };
}

export const keysOf = (entry) => ({ ...entry?.keys, ...entry?.changes });
