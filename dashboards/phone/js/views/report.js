// The Report view: a period, and the PDF or CSV of it.
import { ApiError } from "../api.js";
import { field } from "../dialog.js";
import { el, setText } from "../dom.js";
import { askToSignIn, forgetUser, session } from "../session.js";
import { say } from "../words.js";

// A little longer than the server gives a report.
const PATIENCE_MS = 620_000;

async function download(query) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), PATIENCE_MS);
  try {
    const response = await fetch(`api/v1/report?${query}`, { cache: "no-store", signal: abort.signal });
    if (!response.ok) throw new ApiError(response.status, (await response.json()).detail);
    const name = response.headers.get("Content-Disposition").match(/"(.+)"/)[1];
    const href = URL.createObjectURL(await response.blob());
    el("a", { href, download: name }).click();
    // A phone may ask before it saves.
    setTimeout(() => URL.revokeObjectURL(href), PATIENCE_MS);
    return name;
  } finally {
    clearTimeout(timer);
  }
}

export function create() {
  const times = ["from", "to"].map((name) => field(say(`report_${name}`), { name, type: "datetime-local" }));
  const buttons = [
    el("button.primary", { value: "pdf" }, say("report_pdf")),
    el("button", { value: "csv" }, say("report_csv")),
  ];
  const progress = el("p.progress", { role: "status" });
  const failure = el("p.failure", { role: "alert", hidden: true });
  const form = el("form", {}, ...times, el("div.formats", {}, ...buttons), progress, failure);
  const signIn = el("button", {}, say("report_sign_in"));
  const introduction = [el("h2", {}, say("report_title")), el("p", {}, say("report_help"))];
  const node = el("section.panel.report", {}, ...introduction, signIn, form);

  function show(busy, said, failed = "") {
    for (const button of buttons) button.disabled = busy;
    progress.textContent = said;
    setText(failure, failed);
  }

  signIn.addEventListener("click", () => askToSignIn());
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
    query.set("format", event.submitter?.value ?? "pdf");
    show(true, say("report_making"));
    try {
      show(false, say("report_done", { name: await download(query) }));
    } catch (error) {
      if (error.status === 401) forgetUser();
      show(false, "", error.status ? error.message : say("report_no_answer"));
    }
  });

  function update() {
    form.hidden = !session.user;
    signIn.hidden = !form.hidden;
  }
  update();
  return { node, update };
}
