// What to do now. A tick shows only what the server has recorded.
import { tick } from "./actions.js";
import { failureText } from "./dialog.js";
import { arrange, el, setText } from "./dom.js";
import { session } from "./session.js";

export function createChecklist() {
  const [list, failure] = [el("div.advice"), el("p.failure", { role: "alert", hidden: true })];
  let rows = new Map();
  let shown;

  function createBox(id) {
    const box = el("button.todo", { role: "checkbox" });
    box.addEventListener("click", async () => {
      setText(failure, "");
      box.setAttribute("aria-busy", "true");
      const done = box.getAttribute("aria-checked") !== "true";
      await tick(shown, id, done).catch((error) => setText(failure, failureText(error)));
      box.removeAttribute("aria-busy");
    });
    return box;
  }

  function update(structure) {
    if (shown?.level !== structure.level) setText(failure, "");
    shown = structure;
    const before = rows;
    rows = new Map();
    for (const text of structure.advice) {
      const action = structure.actions.find((each) => each.text === text);
      const key = action ? `action ${action.id}` : `text ${text}`;
      const row = before.get(key) ?? (action ? createBox(action.id) : el("p"));
      rows.set(key, row);
      setText(row, text);
      if (!action) continue;
      row.setAttribute("aria-checked", action.done);
      row.disabled = session.user?.role === "viewer";
    }
    arrange(list, [...rows.values()]);
    list.hidden = !rows.size;
  }
  return { nodes: [list, failure], update };
}
