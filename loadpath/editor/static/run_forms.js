// The forms that start a search, a verification, a sweep or an export.

import { button, h, labelled, menu, tick } from "./dom.js";
import { schemaAt } from "./forms/schema.js";
import { command, operate, showError } from "./server.js";
import { entriesAt, hasFrame, state, valueAt } from "./state.js";

const USUAL_TRIALS = 120; // a study that gives none would get 1000
const settings = { verifies: true, method: "", skipped: new Set(), opened: new Set() };

const startButton = (text, start, classes = "") => button(text, () => start().catch(showError), classes);
const run = (kind, options = {}) => command("run", { kind, options });

function countBox(key, placeholder) {
  const oninput = (event) => (settings[key] = event.target.value);
  return h("input", { type: "number", name: key, min: 1, value: settings[key] ?? "", placeholder, oninput });
}

function optimiseForm() {
  const needsVariables = !entriesAt(["variables"]).length && hasFrame() && valueAt(["bracing"]) === undefined;
  const ownTrials = valueAt(["search", "trials"]);
  const start = async () => {
    if (needsVariables) await operate("vary_sections", {});
    const usual = ownTrials === undefined ? USUAL_TRIALS : null;
    await run("optimize", { trials: settings.trials ? Number(settings.trials) : usual, verifies: settings.verifies });
  };
  const verifies = h("input", { name: "verifies", checked: settings.verifies, onchange: () => (settings.verifies = verifies.checked) });
  return h("div.card", {},
    h("p", {}, "Search for the best design that passes, and write its STEP files, drawings and cut list.", needsVariables && " The sections become variables first."),
    labelled("Most designs", countBox("trials", ownTrials === undefined ? USUAL_TRIALS : "the study's own")),
    tick(verifies, "Verify the winner with solid elements"),
    startButton("Save and optimise", start, "primary"),
  );
}

function sweepForm() {
  const names = entriesAt(["variables"]).map((path) => path[1]);
  const choice = (name) => tick(h("input", { checked: !settings.skipped.has(name), onchange: (event) => settings.skipped[event.target.checked ? "delete" : "add"](name) }), name);
  const hasOwn = ["vary", "rows", "scatter"].some((key) => valueAt(["sweep", key]) !== undefined);
  const methods = [["", valueAt(["sweep", "method"]) ?? "automatic"], ...(schemaAt(["sweep", "method"]).enum ?? [])];
  const start = () => run("sweep", {
    vary: hasOwn ? null : names.filter((name) => !settings.skipped.has(name)),
    method: settings.method || null,
    samples: settings.samples ? Number(settings.samples) : null,
  });
  return [
    h("p", {}, "Check many designs, and chart how each size matters.", hasOwn && " The study's [sweep] table says what varies."),
    !hasOwn && h("div.row.wraps", {}, names.length ? names.map(choice) : h("span.quiet", {}, "The study has no variables yet.")),
    labelled("Method", menu(methods, settings.method, { name: "method", onchange: (event) => (settings.method = event.target.value) })),
    labelled("Samples", countBox("samples", valueAt(["sweep", "samples"]) ?? "automatic")),
    startButton("Save and sweep", start),
  ];
}

function folded(title, ...content) {
  const ontoggle = (event) => settings.opened[event.target.open ? "add" : "delete"](title);
  return h("details", { open: settings.opened.has(title), ontoggle }, h("summary", {}, title), h("div.card", {}, content));
}

export function runForms() {
  const hasRun = state.run.stage === "done" && state.run.kind !== "import";
  return [
    hasRun ? folded("Optimise", [...optimiseForm().children]) : optimiseForm(),
    folded("Verify", h("p", {}, "Check the design as it is with solid elements. That can take minutes."), startButton("Save and verify", () => run("verify"))),
    folded("Sweep", sweepForm()),
    folded("Export", h("p", {}, "Write the package of the design as it is, without a search."), startButton("Save and export", () => run("export"))),
  ];
}
