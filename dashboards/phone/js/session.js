// Who is signed in. The token lives in a cookie that this script cannot read.
import { pause, request } from "./api.js";
import { ask, field } from "./dialog.js";
import { el } from "./dom.js";
import { say } from "./words.js";

export const session = { user: null };

export function forgetUser() {
  session.user = null;
}

const RECHECK_MS = 15_000;

const tokenIn = (text) => text.match(/#token=([^&\s]+)/)?.[1];
const codeIn = (text) => text.match(/#invite=([^&\s]+)/)?.[1];
const clearAddress = () => history.replaceState(null, "", location.pathname + location.search);
const isRefusal = ({ status }) => status >= 400 && status < 500;
const lookAt = (code) => request("POST", "session/invitation", { body: { code } });

async function signIn(token) {
  session.user = (await request("POST", "session", { body: { token } })).user;
}

/** Only the tap uses the invitation up, so a preview that runs scripts does not. */
function askToJoin(code, { name, role }) {
  const invited = [name, say(`people_role_${role}`)].filter(Boolean).join(" · ");
  return ask({
    title: say("people_join_title"),
    content: [
      el("p.choice", {}, el("span", {}, invited, el("small", {}, say(`people_may_${role}`)))),
      el("p", {}, say("people_join_note")),
      session.user && el("p.failure", {}, say("people_join_replaces", session.user)),
      !name && field(say("people_your_name"), { name: "name", required: true, maxlength: 64, autocomplete: "name" }),
    ].filter(Boolean),
    confirm: say("sign_in"),
    async act(values) {
      session.user = (await request("POST", "session/join", { body: { code, ...values } })).user;
      if (codeIn(location.hash)) clearAddress();
    },
  });
}

export async function askToSignIn(introduction = say("sign_in_help")) {
  let code, invitation;
  const done = await ask({
    title: say("sign_in"),
    content: [
      el("p", {}, introduction),
      field(say("token"), { name: "token", required: true, autocapitalize: "off", spellcheck: "false" }),
    ],
    confirm: say("sign_in"),
    async act({ token }) {
      code = codeIn(token);
      if (code) invitation = await lookAt(code);
      else await signIn(tokenIn(token) ?? token.trim());
    },
  });
  return done && code ? askToJoin(code, invitation) : done;
}

export function askToSignOut() {
  return ask({
    title: say("sign_out_title", { name: session.user.name }),
    content: [el("p", {}, say("sign_out_warning"))],
    confirm: say("sign_out"),
    act: () => request("DELETE", "session").then(forgetUser),
  });
}

export const hasSignInLink = () => Boolean(tokenIn(location.hash) ?? codeIn(location.hash));

async function askWho() {
  const before = session.user;
  const { user } = await request("GET", "session");
  // A sign-in or sign-out that came in between is newer than this answer.
  if (session.user === before) session.user = user;
}

/** Signs in from the link, if there is one, or else from the cookie. */
export async function resumeSession() {
  let [token, code] = [tokenIn(location.hash), codeIn(location.hash)];
  if (token) clearAddress();
  for (;;) {
    try {
      if (token) await signIn(token);
      else await askWho().catch((error) => isRefusal(error) || Promise.reject(error));
      if (code) askToJoin(code, await lookAt(code));
      return;
    } catch (error) {
      if ((token || code) && isRefusal(error)) {
        // Someone who is in, and opens their used invitation again, needs no telling.
        if (!(code && session.user)) askToSignIn(code ? error.message : say("link_refused"));
        if (codeIn(location.hash)) clearAddress();
        token = code = null;
      } else await pause(1000);
    }
  }
}

// Someone who was removed should learn it now, and not when they need to acknowledge an alarm.
setInterval(() => session.user && !document.hidden && askWho().catch(() => {}), RECHECK_MS);
