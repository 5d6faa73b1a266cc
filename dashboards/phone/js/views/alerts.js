// The Alerts view: the test, the drill, and who was told what.
import { sendTest, setDrill } from "../actions.js";
import { request } from "../api.js";
import { el, setText } from "../dom.js";
import { drillRuns } from "../drill.js";
import { askToSignIn, forgetUser, session } from "../session.js";
import { alertView, deliveryLine, waitingLine } from "../told.js";
import { say } from "../words.js";

const REFRESH_MS = 2000;
const OVERDUE_MS = 60_000;

function createChecks(tested) {
  const [test, drill] = [el("button", {}, say("test")), el("button", {}, say("drill"))];
  const [buttons, result] = [el("div.pair", {}, test, drill), el("div.test", { role: "status" })];
  const none = el("p.failure", { hidden: true }, say("channels_none"));
  const node = el("section.panel.checks", {}, el("h2", {}, say("before_opening")), none, buttons, result);
  let sent, drawn;
  drill.addEventListener("click", () => setDrill(true));
  test.addEventListener("click", () =>
    sendTest((answer) => {
      sent = { ...answer, at: performance.now(), deliveries: [] };
      tested();
    }));

  function drawResult(page, status) {
    sent.deliveries = page?.alerts.find(({ id }) => id === sent.alert)?.deliveries ?? sent.deliveries;
    const { channels, deliveries } = sent;
    const overdue = performance.now() - sent.at > OVERDUE_MS;
    if (drawn === (drawn = JSON.stringify([sent, overdue]))) return;
    const lines = channels.map((each) => {
      const delivery = deliveries.find(({ channel }) => channel === each.channel);
      return delivery ? deliveryLine(delivery, status) : waitingLine(each, overdue);
    });
    const n = deliveries.filter(({ delivered }) => delivered).length;
    result.replaceChildren(
      el("h3", {}, say("test_result", { n, all: channels.length })),
      el("ul.results", {}, ...lines),
      el("p.said", { hidden: !n }, say("test_note")),
    );
  }

  function update(page, status) {
    none.hidden = page?.channels.length !== 0;
    buttons.hidden = session.user?.role === "viewer";
    node.hidden = buttons.hidden && none.hidden;
    test.disabled = !none.hidden;
    drill.disabled = drillRuns(status);
    result.hidden = !sent || !session.user;
    if (sent && status) drawResult(page, status);
  }
  return { node, update };
}

export function create() {
  const checks = createChecks(() => turnTo(null));
  const [list, failure] = [el("div.history"), el("p.failure", { hidden: true })];
  const signIn = el("button", {}, say("alerts_sign_in"));
  const [newest, older] = [el("button", {}, say("alerts_newest")), el("button", {}, say("alerts_older"))];
  const [heading, pager] = [el("h2", {}, say("alerts_sent")), el("div.pair", {}, newest, older)];
  const node = el("div.alerts", {}, checks.node, heading, signIn, failure, list, pager);
  let page, drawn, asking;
  let [before, due] = [null, 0];

  function turnTo(position) {
    [before, due, asking] = [position, 0, null];
    window.scrollTo(0, 0);
  }
  signIn.addEventListener("click", () => askToSignIn());
  newest.addEventListener("click", () => turnTo(null));
  older.addEventListener("click", () => turnTo(page.next));

  async function load() {
    const mine = (asking = request("GET", before ? `alerts?before=${before}` : "alerts"));
    const answer = await mine.catch((error) => {
      if (error.status === 401) forgetUser();
    });
    if (mine !== asking) return;
    [page, due, asking] = [answer ?? page, performance.now() + REFRESH_MS, null];
    setText(failure, answer || !session.user ? "" : say("alerts_failed"));
  }

  function update({ status }) {
    if (!session.user) page = null;
    else if (!asking && !document.hidden && performance.now() >= due) load();
    checks.update(page, status);
    signIn.hidden = Boolean(session.user);
    [newest.disabled, older.disabled] = [!before, !page?.next];
    pager.hidden = !page || (newest.disabled && older.disabled);
    const alerts = status && page?.alerts;
    if (drawn === (drawn = JSON.stringify([alerts, status?.time.slice(0, 16)]))) return;
    if (alerts?.length === 0) list.replaceChildren(el("p.panel", {}, say("alerts_none")));
    else list.replaceChildren(...(alerts ?? []).map((alert) => alertView(alert, status)));
  }
  return { node, update };
}
