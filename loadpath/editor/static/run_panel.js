// A run's progress, its best design so far, and then its result beside the start.

import { designRows, folded } from "./checks.js";
import { button, byId, h, panel, toast } from "./dom.js";
import { frameAgain } from "./picture.js";
import { runForms } from "./run_forms.js";
import { address, fileAddress, tryCommand } from "./server.js";
import { on, state, update } from "./state.js";

const TITLES = { optimize: "Search", verify: "Verification", sweep: "Sweep", export: "Export", import: "Import" };
const BEST_SO_FAR = "the best design so far";
const PREVIEW_PAUSE = 4000; // ms; each preview is a check, which takes time from the search

const table = (head, rows) => h("table", {}, head && h("tr", {}, head.map((text) => h("th", {}, text))), rows.map((row) => h("tr", {}, row.map((cell) => h("td", {}, cell)))));
const link = (text, href, classes = "", properties = {}) => h(`a.button.${classes}`, { href, ...properties }, text);

async function accept(values) {
  const before = state.document.revision;
  if (await tryCommand("accept", { values })) toast(state.document.revision === before ? "The study has these sizes already." : "These sizes are now the study's start values.");
}

function progress({ kind, status, done, total, sizes }) {
  return h("div.card", {},
    h("div.heading", {}, h("h3", {}, `${TITLES[kind]} running`), button("Cancel", () => tryCommand("cancel"))),
    h("progress", total ? { max: total, value: done } : {}),
    h("p", { id: "run-status" }, status),
    sizes && [h("h3", {}, "Best so far"), table(null, sizes)],
  );
}

function downloads({ files = [], folder }) {
  if (!files.length) return null;
  const step = files.find((name) => name.endsWith(".step") && !name.includes("/"));
  const report = files.filter((name) => name.endsWith(".html")).sort((a, b) => a.length - b.length)[0];
  return [
    h("div.row.wraps", {},
      link(step ? "Download package" : "Download all", address("package.zip"), "primary", { download: "" }),
      step && link("STEP", fileAddress(step), "", { download: "" }),
      report && link("Report", fileAddress(report), "", { target: "_blank", rel: "noopener" }),
    ),
    h("p.quiet", {}, `The files are also in ${folder}`),
  ];
}

function outcome(run) {
  const { kind, summary, verdict, values, comparison, rows, notes = [], is_current: isCurrent } = run;
  const showsResult = Boolean(state.shown.label) && !state.shown.label.startsWith("the start");
  const look = (text, isPressed, given) => h("button", { "aria-pressed": isPressed, onclick: () => tryCommand("preview", given) }, text);
  return h("div.card", { id: "run-result" },
    h("h3", {}, `${TITLES[kind]} finished`),
    h("p", {}, summary, verdict && [" ", h(`b.${verdict.tone}`, {}, verdict.tone === "pass" ? verdict.detail : `${verdict.headline}.`)]),
    !isCurrent && kind !== "import" && h("p.quiet", {}, "The study has changed since this run."),
    downloads(run),
    comparison && [
      h("div.heading", {},
        h("div.switch", {}, look("Start", !showsResult, { values: {}, label: "the start of the search" }), look("Result", showsResult, {})),
        values && button("Accept into the study", () => accept(values)),
      ),
      table(["", "Start", "Result"], comparison),
    ],
    !comparison && values && h("p", {}, button("Accept the shared sizes", () => accept(values))),
    rows && designRows(rows, "preview", accept),
    folded("Parts that differ", run.differences),
    kind === "import" || verdict?.tone === "fail" ? h("ul", {}, notes.map((note) => h("li", {}, note))) : folded("Notes", notes),
  );
}

function content() {
  const { run } = state;
  if (run.stage === "running") return progress(run);
  const resumes = ["optimize", "sweep"].includes(run.kind) ? " Run it again to go on from where it stopped." : "";
  return [
    run.stage === "done" && outcome(run),
    run.stage === "failed" && h("div.card.error", {}, h("h3", {}, `${TITLES[run.kind]} failed`), h("p", {}, run.error.message)),
    run.stage === "cancelled" && h("p.quiet", {}, `${TITLES[run.kind]} cancelled.${resumes}`),
    state.document.data && runForms(),
  ];
}

// The picture follows the search, unless the user has gone back to work on the study.
let previewed = { values: "", at: 0 };
function followSearch() {
  const { stage, values, is_current: isCurrent } = state.run;
  const isDue = JSON.stringify(values) !== previewed.values && performance.now() - previewed.at > PREVIEW_PAUSE;
  if (stage !== "running" || !values || !isCurrent || state.tab !== "run" || !isDue) return;
  previewed = { values: JSON.stringify(values), at: performance.now() };
  tryCommand("preview", { values, label: BEST_SO_FAR });
}

export function startRunPanel() {
  const draw = panel(byId("run"), content);
  let last = {};
  on("run", () => {
    const { number, kind, stage } = state.run;
    document.body.dataset.run = stage ?? "";
    if (stage === "running" && number !== last.number) update("tab", "run");
    if (kind === "import" && stage === "done" && last.stage === "running") frameAgain();
    last = { number, stage };
    followSearch();
    draw();
  });
  let label = "";
  on("shown", () => label !== (label = state.shown.label) && draw());
  on("tab", () => {
    for (const tab of byId("tabs").children) {
      tab.setAttribute("aria-pressed", tab.dataset.tab === state.tab);
      byId(tab.dataset.tab).hidden = tab.dataset.tab !== state.tab;
    }
    draw();
  });
  for (const tab of byId("tabs").children) tab.onclick = () => update("tab", tab.dataset.tab);
  byId("open-run").onclick = () => update("tab", "run");
}
