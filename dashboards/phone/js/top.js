// The site's name, who is signed in, and whether any of it is real.
import { el, setText } from "./dom.js";
import { askToSignIn, askToSignOut, session } from "./session.js";
import { say } from "./words.js";

export function createSimulatedStrip() {
  const node = el("p.simulated", { hidden: true }, say("simulated"));
  return { node, update: ({ status }) => (node.hidden = !status?.simulated) };
}

export function createTop() {
  const [name, account] = [el("h1"), el("button.quiet.account")];
  const node = el("header.top", {}, name, account);
  account.addEventListener("click", () => (session.user ? askToSignOut() : askToSignIn()));

  function update({ status }) {
    setText(name, status?.name || "WindGuard");
    setText(account, session.user?.name ?? say("sign_in"));
  }
  return { node, update };
}
