// The site's name and who is signed in.
import { el, setText } from "./dom.js";
import { askToSignIn, askToSignOut, session } from "./session.js";
import { say } from "./words.js";

export function createTop() {
  const [name, account] = [el("h1"), el("button.quiet.account")];
  const simulated = el("p.simulated", { hidden: true }, say("simulated"));
  const node = el("header", {}, simulated, el("div.top", {}, name, account));
  account.addEventListener("click", () => (session.user ? askToSignOut() : askToSignIn()));

  function update({ status }) {
    simulated.hidden = !status?.simulated;
    setText(name, status?.name || "WindGuard");
    setText(account, session.user?.name ?? say("sign_in"));
  }
  return { node, update };
}
