// The line over the picture that says what to do next, or whose design is shown if it is not the study's.

import { button, byId, fill, h } from "./dom.js";
import { tryCommand } from "./server.js";
import { entriesAt, hasFrame, hasSupports, on, state, update, valueAt } from "./state.js";
import { useTool } from "./tools/toolbar.js";

let isDismissed = false;

function steps() {
  const has = (...path) => entriesAt(path, true).length > 0;
  return [
    ["Draw", has("members") || has("plates"), () => useTool("Member")],
    ["Support", hasSupports(), () => useTool("Support")],
    ["Load", has("loads") || has("masses"), () => useTool("Load")],
    ["Limit", has("limits", "deflection") || valueAt(["limits", "min_frequency"]) !== undefined, () => useTool("Limit")],
  ];
}

function content() {
  if (state.shown.label) return [h("span", {}, `Showing ${state.shown.label}.`), button("Back to the study", () => tryCommand("check"))];
  if (isDismissed || !hasFrame() || !state.document.data || !state.document.text || state.run.kind === "optimize") return null;
  const all = [...steps(), ["Optimise", false, () => update("tab", "run")]];
  const next = all.findIndex(([, isDone]) => !isDone);
  const dismiss = () => {
    isDismissed = true;
    draw();
  };
  return [all.map(([title, isDone, act], i) => button(`${isDone ? "✓" : `${i + 1}.`} ${title}`, act, i === next ? "primary" : "link")), button("×", dismiss, "link", "Hide these steps")];
}

let drawn = "";
function draw() {
  const shown = h("div", {}, content());
  if (shown.textContent === drawn) return;
  drawn = shown.textContent;
  fill(byId("guide"), [...shown.children]);
  byId("guide").hidden = !drawn;
}

export const startGuide = () => on("document shown run", draw);
