// The one confirmation. It closes only when the server has taken the action.
import { el, setText } from "./dom.js";
import { say } from "./words.js";

export const failureText = (error) =>
  error.status ? say("failed", { why: error.message }) : say("failed_no_answer");

export const field = (label, attributes) =>
  el("label.field", {}, label, el("input", { autocomplete: "off", ...attributes }));

export function choice(name, value, label, note, checked) {
  const input = el("input", { type: "radio", name, value, checked, required: true });
  return el("label.choice", {}, input, el("span", {}, label, el("small", {}, note)));
}

/** As a tap on Cancel, which does nothing while an action is under way. */
export const dismiss = () => document.querySelector("dialog .buttons button")?.click();

function present(dialog) {
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.remove())));
}

// The focus starts on the title, so that a phone's keyboard does not cover the question.
const titleOf = (title) => el("h2", { tabindex: -1, autofocus: true }, title);

/** A menu of `{label, run, danger}`. Entries that are false are left out. */
export async function offer(title, entries) {
  const [menu, cancel] = [el("div.menu"), el("button", {}, say("cancel"))];
  const dialog = el("dialog", { "aria-label": title }, el("div.sheet", {}, titleOf(title), menu, el("div.buttons", {}, cancel)));
  let chosen;
  for (const { label, run, danger } of entries.filter(Boolean)) {
    menu.appendChild(el(danger ? "button.danger" : "button", {}, label)).addEventListener("click", () => {
      chosen = run;
      dialog.close();
    });
  }
  cancel.addEventListener("click", () => dialog.close());
  await present(dialog);
  chosen?.();
}

/** Runs `act` with the form's values on confirmation. Resolves to whether that succeeded. */
export async function ask({ title, content, confirm, act, danger }) {
  const failure = el("p.failure", { role: "alert", hidden: true });
  const cancel = el("button", { type: "button" }, say("cancel"));
  const submit = el(danger ? "button.primary.danger" : "button.primary", {}, confirm);
  const form = el("form", {}, titleOf(title), ...content, failure, el("div.buttons", {}, cancel, submit));
  const dialog = el("dialog", { "aria-label": title }, form);
  let done = false;

  cancel.addEventListener("click", () => dialog.close());
  // An action under way cannot be called back, and its failure must be seen.
  dialog.addEventListener("cancel", (event) => cancel.disabled && event.preventDefault());
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    submit.disabled = cancel.disabled = true;
    setText(failure, "");
    try {
      await act(Object.fromEntries(new FormData(form)));
      done = true;
      dialog.close();
    } catch (error) {
      setText(failure, failureText(error));
    }
    submit.disabled = cancel.disabled = false;
  });
  await present(dialog);
  return done;
}
