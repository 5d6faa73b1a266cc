// "Why these limits?" The server words it; this lays it out, the present set-up first.
import { request } from "./api.js";
import { el } from "./dom.js";
import { say } from "./words.js";

const paragraphs = (kind, texts) => texts.map((text) => el(kind, {}, text));
const fold = (title, ...content) => el("details", {}, el("summary", {}, title), ...content);

// A long sum breaks before a plus or an equals sign, and nowhere else.
const sumView = (sum) => el("p.sum", {}, sum.replace(/ (?![+=])/g, "\u00a0"));

function limitView({ title, reason, steps, others }) {
  const items = steps.map(({ text, sums }) => el("li", {}, text, ...sums.map(sumView)));
  const rest = paragraphs("p.aside", others);
  const working = steps.length ? [fold(say("why_working"), el("ol", {}, ...items), ...rest)] : rest;
  return el("div.reasoned", {}, el("strong", {}, title), el("p", {}, reason), ...working);
}

function caseView({ place, gust, mean, notes }) {
  const limits = [gust, mean].filter(Boolean).map(limitView);
  return el("section", {}, el("h4", {}, place), ...limits, ...paragraphs("p.aside", notes));
}

function answerView({ state, lowered, notes, cases }) {
  const labels = new Map(cases.map((each) => [each.state, each.label]));
  const casesOf = (id) => cases.filter((each) => each.state === id).map(caseView);
  const others = [...labels].filter(([id]) => id !== state);
  return [
    ...(lowered ? [el("p.lowered", {}, lowered)] : []),
    ...(others.length ? [el("h3", {}, say("why_now", { label: labels.get(state) }))] : []),
    ...casesOf(state),
    ...others.map(([id, label]) => fold(say("why_other", { label }), ...casesOf(id))),
    ...paragraphs("p.aside", notes),
  ];
}

export function createExplanation() {
  const node = el("div.explanation", { hidden: true });
  const toggle = el("button.quiet", { "aria-expanded": "false" }, say("why"));
  let id, basis, asked;
  let alarms = [];

  async function load() {
    node.replaceChildren(el("p.aside", {}, say("why_loading")));
    const mine = (asked = request("GET", `structures/${encodeURIComponent(id)}/limits`));
    const content = await mine.then(answerView, () => [el("p.failure", {}, say("why_failed"))]);
    if (mine === asked) node.replaceChildren(...content);
  }

  function show(open) {
    node.hidden = !open;
    toggle.setAttribute("aria-expanded", open);
    if (open) load();
  }
  toggle.addEventListener("click", () => show(node.hidden));

  function update(structure, status) {
    const { state, lowered, sensor, gust_limit, mean_limit } = structure;
    const [oldBasis, oldAlarms] = [basis, alarms];
    id = structure.id;
    basis = JSON.stringify([state, lowered && [sensor, gust_limit, mean_limit]]);
    alarms = status.structures.map(({ alarm }) => alarm);
    if (node.hidden) return;
    if (alarms.some((alarm) => alarm != null && !oldAlarms.includes(alarm))) {
      // A long read must not hide a new alarm.
      show(false);
      window.scrollTo(0, 0);
    } else if (basis !== oldBasis) load();
  }
  return { node, toggle, update };
}
