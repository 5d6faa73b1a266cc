// The limits that the changes would give, and the one button that saves.
import { el, setText } from "../../dom.js";
import { speed } from "../../format.js";
import { say } from "../../words.js";
import { button, help, problemText } from "./form.js";

function limitRow({ state, sensor, rated, ...speeds }, units) {
  const figure = (kind) => el("span", {}, el("small", {}, say(kind)), el("b", {}, speed(speeds[kind], units)));
  const figures = ["gust", "mean"].filter((kind) => speeds[kind] != null).map(figure);
  const place = [state, say("setup_at_sensor", { sensor })].filter(Boolean).join(" · ");
  return el("div.limit", {}, el("p", {}, place), rated ? el("div.pair", {}, ...figures) : el("b", {}, say("setup_unrated")));
}

const structureItems = ({ structures, units }) =>
  structures.map(({ name, limits, notices }) =>
    el("li", {}, el("strong", {}, name), ...limits.map((each) => limitRow(each, units)), ...notices.map((text) => el("p.help", {}, text))),
  );

export function reviewStep(plan, { restart, buttons }) {
  const introduction = help("setup_checking");
  const list = el("ul.entries");
  const failure = el("p.failure", { role: "alert", hidden: true });
  const outcome = el("p.outcome", { role: "status", hidden: true });
  const again = button(say("setup_again"), restart, "quiet");
  const save = button(say("setup_save"), apply, "primary");
  save.disabled = true;
  buttons.append(save);

  async function apply() {
    for (const each of buttons.children) each.disabled = true;
    setText(failure, "");
    try {
      await plan.save();
    } catch (error) {
      for (const each of buttons.children) each.disabled = false;
      setText(failure, error.status ? error.message : say("setup_save_unknown"));
      return failure.scrollIntoView({ block: "center" });
    }
    for (const node of [introduction, again, ...warnings]) node.remove();
    setText(outcome, say("setup_saved"));
    const done = button(say("setup_done"), () => restart((location.hash = "#wind")), "primary");
    buttons.replaceChildren(done);
    done.focus({ preventScroll: true });
    window.scrollTo(0, 0);
  }

  plan.preview().then(
    (result) => {
      setText(introduction, say(plan.isChanged() ? "setup_review_help" : "setup_unchanged"));
      list.append(...structureItems(result));
      save.disabled = !plan.isChanged();
    },
    (error) => {
      setText(introduction, "");
      setText(failure, problemText(error));
    },
  );

  const names = plan.dropped("structures").map(({ keys }) => keys.name ?? keys.id).join(", ");
  const warnings = [names && say("setup_removed", { names }), !plan.entries("alerts").length && say("setup_no_alerts")]
    .filter(Boolean)
    .map((text) => el("p.warning", {}, text));
  return [outcome, introduction, ...warnings, list, failure, again];
}
