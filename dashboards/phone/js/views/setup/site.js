import { field } from "../../dialog.js";
import { say } from "../../words.js";
import { plain, select } from "./form.js";

export function siteStep({ site, choices }) {
  const including = (values, key) => plain([...new Set([...values, site[key]])]);
  const fields = {
    name: field(say("setup_name"), { value: site.name, maxlength: 120 }),
    timezone: select(say("setup_timezone"), including(choices.timezones, "timezone"), site.timezone),
    units: select(say("setup_units"), including(choices.units, "units"), site.units),
    language: select(say("setup_language"), Object.entries(choices.languages), site.language),
  };
  for (const [key, node] of Object.entries(fields)) {
    node.addEventListener("input", ({ target }) => (site[key] = target.value));
  }
  return Object.values(fields);
}
