// Who is signed in. The token lives in a cookie that this script cannot read.
import { pause, request } from "./api.js";
import { ask, field } from "./dialog.js";
import { el } from "./dom.js";
import { say } from "./words.js";

export const session = { user: null };

export function forgetUser() {
  session.user = null;
}

const tokenIn = (text) => text.match(/#token=([^&\s]+)/)?.[1];

async function signIn(token) {
  session.user = (await request("POST", "session", { body: { token } })).user;
}

export function askToSignIn(introduction = say("sign_in_help")) {
  return ask({
    title: say("sign_in"),
    content: [
      el("p", {}, introduction),
      field(say("token"), { name: "token", required: true, autocapitalize: "off", spellcheck: "false" }),
    ],
    confirm: say("sign_in"),
    act: ({ token }) => signIn(tokenIn(token) ?? token.trim()),
  });
}

export function askToSignOut() {
  return ask({
    title: say("sign_out_title", { name: session.user.name }),
    content: [el("p", {}, say("sign_out_warning"))],
    confirm: say("sign_out"),
    act: () => request("DELETE", "session").then(forgetUser),
  });
}

export const hasSignInLink = () => Boolean(tokenIn(location.hash));

/** Signs in from the link, if there is one, or else from the cookie. */
export async function resumeSession() {
  let token = tokenIn(location.hash);
  if (token) history.replaceState(null, "", location.pathname + location.search);
  for (;;) {
    try {
      if (token) await signIn(token);
      else session.user = (await request("GET", "session")).user;
      return;
    } catch (error) {
      if (token && error.status >= 400 && error.status < 500) {
        token = null;
        askToSignIn(say("link_refused"));
      } else await pause(1000);
    }
  }
}
