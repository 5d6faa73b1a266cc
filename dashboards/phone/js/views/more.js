// What is needed seldom.
import { el } from "../dom.js";
import { session } from "../session.js";
import { say } from "../words.js";

const ROLES = ["viewer", "officer", "admin"];
const NEEDS = { report: "viewer", people: "admin", setup: "admin" };

export function create() {
  const links = Object.keys(NEEDS).map((name) => el("a", { href: `#${name}` }, say(`view_${name}`)));
  const node = el("div.menu", {}, ...links, el("a", { href: "wall.html" }, say("more_wall")));
  const mayOpen = (role) => ROLES.indexOf(session.user?.role) >= ROLES.indexOf(role);
  return { node, update: () => Object.values(NEEDS).forEach((role, i) => (links[i].hidden = !mayOpen(role))) };
}
