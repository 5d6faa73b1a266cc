// Asks the collector for every site, and says so when what it shows is no longer live.
import { badge, lookOf, tile } from "./site.js";

const POLL_MS = 2000;
const PATIENCE_MS = 8000;
const TROUBLES = {
  collector: "No answer from the collector.",
  database: "The collector cannot read its database.",
  broker: "The collector has lost the broker, or cannot store what it hears.",
  password: "The password is no longer accepted. Reload the page.",
};
const REFUSALS = { 401: "password", 503: "database" };

const [counts, find, banner, note, list] = ["counts", "find", "trouble", "note", "sites"].map((id) => document.getElementById(id));
let [sites, answered, trouble] = [null, null, null];

async function poll() {
  try {
    // An address with a password in it cannot be the base of a fetch.
    const route = new URL("api/v1/sites", location.origin + location.pathname);
    const response = await fetch(route, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.ok) {
      const answer = await response.json();
      [sites, answered, trouble] = [answer.sites, Date.now(), answer.broker ? null : "broker"];
    } else trouble = REFUSALS[response.status] ?? "collector";
  } catch {
    trouble = "collector";
  }
  setTimeout(poll, POLL_MS);
  draw();
}

/** Leaves alone what has not changed, so that text can be selected and read aloud. */
function fill(parent, nodes) {
  nodes.forEach((node, index) => {
    const present = parent.children[index];
    if (!present) parent.append(node);
    else if (!present.isEqualNode(node)) present.replaceWith(node);
  });
  while (parent.children.length > nodes.length) parent.lastChild.remove();
}

function tally(rows) {
  const totals = new Map();
  for (const { look } of rows) totals.set(look.word, { look, count: (totals.get(look.word)?.count ?? 0) + 1 });
  return [...totals.values()].map(({ look, count }) => badge("li", look, `${count} ${look.word}`));
}

function noteText(shown) {
  if (!sites || shown === sites.length) return sites?.length === 0 ? "No site has reported yet." : "";
  return `Showing ${shown} of ${sites.length} sites.`;
}

function draw() {
  // The wall clock, because it also runs while a laptop sleeps.
  const since = sites ? Math.max(Date.now() - answered, 0) / 1000 : 0;
  const cause = trouble ?? (since * 1000 > POLL_MS + PATIENCE_MS ? "collector" : null);
  const rows = (sites ?? []).map((site) => ({ site, look: lookOf(site, Boolean(cause)) }));
  const sought = find.value.trim().toLowerCase();
  const shown = rows.filter(({ site }) => `${site.name} ${site.id}`.toLowerCase().includes(sought));
  const warning = cause ? `${TROUBLES[cause]} Nothing here is live. Each site still warns on its own.` : "";

  if (banner.textContent !== warning) banner.textContent = warning;
  banner.hidden = !cause;
  fill(counts, tally(rows));
  fill(list, shown.map(({ site, look }) => tile(site, look, since)));
  note.textContent = noteText(shown.length);
  document.title = [cause ? "Not live" : counts.firstChild?.textContent, "WindGuard fleet"].filter(Boolean).join(" · ");
}

find.addEventListener("input", draw);
document.addEventListener("visibilitychange", draw);
poll();
