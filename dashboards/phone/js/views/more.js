// What is needed seldom: the further views, and this phone's own settings.
import { button, el, group } from "../dom.js";
import { createSiteActions } from "../panels.js";
import { CHOICES, prefer, preferences } from "../preferences.js";
import { askToSignIn, session } from "../session.js";
import { say } from "../words.js";

const ROLES = ["viewer", "officer", "admin"];
const NEEDS = { activity: "viewer", report: "viewer", people: "admin", setup: "admin" };

function createLinks() {
  const links = Object.keys(NEEDS).map((name) => el("a", { href: `#${name}` }, say(`view_${name}`)));
  const signIn = button("button", say("more_sign_in"), () => askToSignIn());
  const menu = el("div.menu", {}, signIn, ...links, el("a", { href: "wall.html" }, say("more_wall")));

  function update() {
    const rank = ROLES.indexOf(session.user?.role);
    Object.values(NEEDS).forEach((role, i) => (links[i].hidden = rank < ROLES.indexOf(role)));
    signIn.hidden = Boolean(session.user);
  }
  return { node: el("div.panel", {}, menu), update };
}

function segments(name, labelOf) {
  const options = CHOICES[name].map((value) => {
    const input = el("input", { type: "radio", name, checked: preferences[name] === value });
    input.addEventListener("change", () => prefer(name, value));
    return el("label", {}, input, labelOf(value));
  });
  return el("fieldset", {}, el("legend", {}, say(`own_${name}`)), el("div.segments", {}, ...options));
}

export function create() {
  const { node, update } = group("div.view.narrow", [createSiteActions(), createLinks()]);
  node.append(el(
    "section.panel.own",
    {},
    el("h2", {}, say("own_phone")),
    segments("theme", (theme) => say(`own_theme_${theme || "auto"}`)),
    segments("units", (units) => units || say("own_units_site")),
    el("p", {}, say("own_units_note")),
  ));
  return { node, update };
}
