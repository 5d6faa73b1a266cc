// The bar at the bottom, and the views that it chooses between. Only the one shown is updated.
import { dismiss } from "./dialog.js";
import { el } from "./dom.js";
import { say } from "./words.js";

export function createNavigation(makers) {
  const views = Object.entries(makers).map(([name, parts]) => {
    const made = parts.map((create) => create());
    const link = el("a", { href: `#${name}` }, say(`view_${name}`));
    return { link, parts: made, node: el("div.view", {}, ...made.map((part) => part.node)) };
  });
  let shown, latest, alarms;

  function route() {
    const wanted = views.find(({ link }) => link.hash === location.hash) ?? views[0];
    if (wanted === shown) return;
    shown = wanted;
    for (const { node, link } of views) {
      node.hidden = node !== shown.node;
      link.setAttribute("aria-current", node.hidden ? "false" : "page");
    }
    window.scrollTo(0, 0);
    if (latest) draw();
  }

  const draw = () => shown.parts.forEach((part) => part.update(latest));

  /** On opening the page, only an alarm that nobody has seen is new. */
  function hasNewAlarm({ structures }) {
    const known = alarms;
    const standing = structures.filter(({ alarm }) => alarm != null);
    const keyOf = ({ id, alarm, drill }) => JSON.stringify([id, alarm, drill]);
    alarms = new Set(standing.map(keyOf));
    return standing.some((structure) => (known ? !known.has(keyOf(structure)) : !structure.acknowledged));
  }

  function update(view) {
    latest = view;
    if (view.status && hasNewAlarm(view.status) && shown !== views[0]) {
      dismiss();
      history.replaceState(null, "", views[0].link.hash);
    }
    route();
    draw();
  }

  window.addEventListener("hashchange", route);
  const node = el("nav", { "aria-label": say("views") }, ...views.map(({ link }) => link));
  return { node, views: views.map((view) => view.node), update };
}
