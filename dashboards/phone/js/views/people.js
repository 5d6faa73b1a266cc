// The People view: an admin invites by QR code, and removes.
import { request } from "../api.js";
import { ask, choice, field } from "../dialog.js";
import { el, setText } from "../dom.js";
import { forgetUser, session } from "../session.js";
import { say } from "../words.js";

const REFRESH_MS = 2000;
const ROLES = ["viewer", "officer", "admin"];
const [QUIET_ZONE, MODULE_PX] = [4, 8];

const roleName = (role) => say(`people_role_${role}`);

function moment(time, { language, timezone } = {}) {
  const parts = { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
  return new Date(time).toLocaleString(language, { timeZone: timezone, ...parts });
}

/** Black on white in both themes, since some cameras cannot read a negative. */
function qrCode(rows) {
  const size = (rows.length + 2 * QUIET_ZONE) * MODULE_PX;
  const canvas = el("canvas", { width: size, height: size, role: "img", "aria-label": say("people_code") });
  const pen = canvas.getContext("2d");
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, size, size);
  pen.fillStyle = "#000";
  pen.scale(MODULE_PX, MODULE_PX);
  rows.forEach((row, y) =>
    [...row].forEach((dark, x) => dark === "1" && pen.fillRect(x + QUIET_ZONE, y + QUIET_ZONE, 1, 1)));
  return canvas;
}

function showInvitation({ name, qr, link, expires }, status) {
  const title = say("people_scan", { name });
  const done = el("button.primary", {}, say("people_done"));
  const address = field(say("people_link"), { readonly: true, value: link });
  address.lastChild.addEventListener("focus", ({ target }) => target.select());
  const heading = el("h2", { tabindex: -1, autofocus: true }, title);
  const note = el("p", {}, say("people_scan_note", { time: moment(expires, status) }));
  const form = el("form", {}, heading, qrCode(qr), note, address, el("div.buttons", {}, done));
  const dialog = el("dialog.invitation", { "aria-label": title }, form);
  done.type = "button";
  done.addEventListener("click", () => dialog.close());
  form.addEventListener("submit", (event) => event.preventDefault());
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

function row(name, note, button) {
  return el("li", {}, el("span", {}, el("strong", {}, name), el("small", {}, note)), button ?? "");
}

export function create() {
  const invite = el("button.primary", {}, say("people_invite"));
  const failure = el("p.failure", { hidden: true });
  const [members, invitations] = [el("ul"), el("ul")];
  const panel = (word, list) => el("section.panel", { hidden: true }, el("h2", {}, say(word)), list);
  const panels = [panel("people_members", members), panel("people_open", invitations)];
  const node = el("div.people", {}, invite, failure, ...panels);
  let status, everyone, drawn, asking, shown;
  let due = 0;

  const refresh = () => ([due, asking] = [0, null]);

  invite.addEventListener("click", async () => {
    let made;
    const roles = ROLES.map((role) => choice("role", role, roleName(role), say(`people_may_${role}`), role === "officer"));
    await ask({
      title: say("people_invite"),
      content: [
        field(say("people_name"), { name: "name", required: true, maxlength: 64, autocapitalize: "words" }),
        el("div.roles", { role: "radiogroup", "aria-label": say("people_role") }, ...roles),
      ],
      confirm: say("people_show_code"),
      act: async (body) => (made = await request("POST", "invitations", { body })),
    });
    if (made) shown = { id: made.id, dialog: showInvitation(made, status) };
    refresh();
  });

  function removal(verb, name, warning, path, body) {
    const confirm = say(`people_${verb}`);
    const button = el("button", { "aria-label": `${confirm}: ${name}` }, confirm);
    button.addEventListener("click", () =>
      ask({
        title: say(`people_${verb}_title`, { name }),
        content: [el("p", {}, say(warning))],
        confirm,
        act: () => request("DELETE", path, { body }).then(refresh),
      }));
    return button;
  }

  function memberRow({ name, role }) {
    const you = name === session.user.name;
    const admins = everyone.people.filter((each) => each.role === "admin");
    if (you && admins.length === 1) return row(name, say("people_only_admin"));
    const button = removal("remove", name, you ? "people_remove_self" : "people_remove_warning", "people", { name });
    return row(name, you ? say("people_you", { role: roleName(role) }) : roleName(role), button);
  }

  function invitationRow({ id, name, role, expires }) {
    name ??= say("people_unnamed");
    const note = say("people_until", { role: roleName(role), time: moment(expires, status) });
    return row(name, note, removal("withdraw", name, "people_withdraw_warning", `invitations/${id}`));
  }

  async function load() {
    const mine = (asking = request("GET", "people"));
    const answer = await mine.catch((error) => {
      if (error.status === 401) forgetUser();
    });
    if (mine !== asking) return;
    [everyone, due, asking] = [answer ?? everyone, performance.now() + REFRESH_MS, null];
    setText(failure, answer ? "" : say("people_failed"));
    // The code goes away once it has been used.
    if (answer && !answer.invitations.some(({ id }) => id === shown?.id)) shown?.dialog.close();
  }

  function update(view) {
    status = view.status ?? undefined;
    node.hidden = session.user?.role !== "admin";
    if (node.hidden) return;
    if (!asking && !document.hidden && performance.now() >= due) load();
    if (!everyone || drawn === (drawn = JSON.stringify([everyone, session.user, status?.timezone]))) return;
    members.replaceChildren(...everyone.people.map(memberRow));
    invitations.replaceChildren(...everyone.invitations.map(invitationRow));
    for (const each of panels) each.hidden = !each.lastChild.children.length;
  }
  return { node, update };
}
