// The steps from nothing to a result, with the next one marked.

import { button, byId, fill } from "./dom.js";
import { entriesAt, hasFrame, hasSupports, on, state, valueAt } from "./state.js";
import { useTool } from "./tools/toolbar.js";

let drawn = "";

function draw() {
  const has = (...path) => entriesAt(path, true).length > 0;
  const steps = [
    ["Draw", "Member", has("members") || has("plates")],
    ["Support", "Support", hasSupports()],
    ["Load", "Load", has("loads") || has("masses")],
    ["Limit", "Limit", has("limits", "deflection") || valueAt(["limits", "min_frequency"]) !== undefined],
  ];
  const next = steps.findIndex(([, , isDone]) => !isDone);
  const isShown = next >= 0 && hasFrame() && Boolean(state.document.data && state.document.text);
  const standing = String([isShown, steps]);
  if (standing === drawn) return;
  drawn = standing;
  const step = ([title, tool, isDone], i) => button(`${isDone ? "✓" : `${i + 1}.`} ${title}`, () => useTool(tool), i === next ? "primary" : "link");
  fill(byId("guide"), isShown && steps.map(step));
  byId("open-run").classList.toggle("primary", !isShown);
}

export const startGuide = () => on("document", draw);
