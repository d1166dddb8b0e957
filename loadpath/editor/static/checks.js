// The result of the check: its verdict, its errors, and each check with its working.

import { button, byId, fill, h, panel } from "./dom.js";
import { viewer } from "./picture.js";
import { tryCommand } from "./server.js";
import { currentError, entryOf, on, select, state, update } from "./state.js";
import { showLine } from "./text_pane.js";

const MAX_ROWS = 500;
const SLOW = 3000; // ms, after which a check offers to stop
const ESTIMATE = "A quick estimate, with rigid joints that are not checked. The exact check follows.";
const view = { opened: null, showsAll: false, folds: new Set(), isSlow: false };

const isWorking = () => state.result.stage !== "exact";

function headline() {
  const { verdict, checks, mass } = state.shown;
  const error = currentError();
  if (state.result.stage === "waiting" || (isWorking() && !checks)) return ["", "Checking…"];
  if (error) return error.isUnfinished ? ["", "Not ready to check"] : ["fail", "Error"];
  if (!verdict) return ["", `Estimate · ${mass}`];
  const words = { fail: verdict.headline, warn: "Passes, not verified", pass: "Verified" }[verdict.tone];
  return [verdict.tone, `${words} · ${mass}`];
}

function working({ situation, formula, reference, inputs, steps, result, solids }) {
  const row = (title, ...content) => content.flat().some(Boolean) && [h("dt", {}, title), h("dd", {}, content)];
  return h("dl.working", {},
    row("Case", situation),
    row("Formula", formula),
    row("With", inputs.map(([text, meaning], i) => h("span", { title: meaning }, text + (i < inputs.length - 1 ? ", " : "")))),
    row("Working", steps.map(([text, meaning]) => h("p", {}, text, meaning && h("span.quiet", {}, ` (${meaning})`)))),
    row("Result", result && h("b", {}, result)),
    row("Solids", solids),
    row("From", reference),
  );
}

function open(name) {
  view.opened = name;
  markOpened();
  if (name === null) viewer.show({ view: 0 });
  draw();
}

function markOpened() {
  const index = state.shown.checks?.findIndex((check) => check.name === view.opened) ?? -1;
  if (index >= 0) viewer.showCheck(index);
  else if (!currentError()) viewer.mark(null);
}

function checkRow(check) {
  const isOpen = check.name === view.opened;
  const bar = h("i");
  bar.style.width = `${100 * Math.min(Math.max(check.utilisation, 0), 1)}%`;
  const missing = state.shown.verdict ? "Its working is in the report." : "Its working comes with the exact check.";
  return [
    h(`button.check.${check.passed ? "" : "fails"}`, { "aria-expanded": isOpen, onclick: () => open(isOpen ? null : check.name) }, h("span", {}, check.name), h("span.bar", {}, bar), h("b", {}, check.text)),
    isOpen && (check.working ? working(check.working) : h("p.quiet", {}, missing)),
  ];
}

// Several designs, such as a sweep's best rows or a family's sizes. `command` is the one that shows such a design.
export function designRows(rows, command, accept) {
  return rows.map(({ name, mass, passes, detail, values, may_accept: mayAccept }) => h("div.design-row", {},
    h("div.heading", {},
      h(`b.${passes ? "" : "fail"}`, {}, `${name}: ${mass}${passes ? "" : ", fails"}`),
      button("Show", () => tryCommand(command, { values, label: name }), "link"),
      mayAccept && button("Accept", () => accept(values), "link"),
    ),
    h("p.quiet", {}, detail),
  ));
}

export function folded(title, items = []) {
  const ontoggle = (event) => view.folds[event.target.open ? "add" : "delete"](title);
  const summary = h("summary", {}, `${title} `, h("span.quiet", {}, String(items.length)));
  return items.length > 0 && h("details", { open: view.folds.has(title), ontoggle }, summary, h("ul", {}, items.map((item) => h("li", {}, item))));
}

function errorCard(error) {
  if (error.isUnfinished) return h("p.quiet", {}, "The checks appear here, as soon as the frame has members and supports.");
  const find = () => {
    if (error.line) return showLine(error.line);
    select([entryOf(error.path)]);
    update("tab", "design");
  };
  const actions = [(error.line || error.path.length > 0) && button("Show where", find, "link"), button("Check again", () => tryCommand("check"), "link")];
  return h("div.card.error", {}, h("p", {}, error.message), h("div.row", {}, actions));
}

function content() {
  const { checks, governing, verdict, label, cost, figures, warnings, not_checked: notChecked } = state.shown;
  const error = currentError();
  const toggle = () => {
    view.showsAll = !view.showsAll;
    draw();
  };
  const indices = checks && (view.showsAll ? [...checks.keys()].slice(0, MAX_ROWS) : governing);
  return [
    h("div.heading", {}, h("h3", {}, label ? `Checks of ${label}` : "Checks"), checks && button(view.showsAll ? "Governing" : `All ${checks.length}`, toggle, "link")),
    view.isSlow && h("p.quiet", {}, "Still checking. The first check takes the longest. ", button("Stop", () => tryCommand("stop"), "link")),
    error && errorCard(error),
    checks && h(`p.verdict.${verdict?.tone ?? "quiet"}`, {}, verdict ? [h("b", {}, `${verdict.headline}.`), ` ${verdict.detail}`] : ESTIMATE),
    state.shown.rows && designRows(state.shown.rows, "check"),
    indices?.map((index) => checkRow(checks[index])),
    cost && h("p", {}, `It costs ${cost}.`),
    folded("Warnings", warnings),
    folded("Not checked", notChecked),
    folded("Figures", figures?.map(([name, value]) => `${name}: ${value}`)),
  ];
}

const draw = panel(byId("checks"), content);

export function startChecks() {
  let slowTimer;
  on("result", () => {
    const { stage, revision } = state.result;
    const [tone, text] = headline();
    Object.assign(byId("status"), { className: tone });
    fill(byId("status"), text);
    Object.assign(document.body.dataset, { stage, checked: revision });
    byId("checks").classList.toggle("outdated", stage === "waiting");
    clearTimeout(slowTimer);
    view.isSlow &&= isWorking();
    if (isWorking()) {
      slowTimer = setTimeout(() => {
        view.isSlow = true;
        draw();
      }, SLOW);
    }
    if (stage !== "waiting") draw();
  });
  on("shown", markOpened);
  on("selection", () => view.opened !== null && state.selection.length && open(null));
  draw();
}
