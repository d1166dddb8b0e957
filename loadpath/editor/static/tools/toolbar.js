// The row of tools. The one in use gets the view's clicks, and shows its options.

import { button, byId, fill, h, panel } from "../dom.js";
import { showToolSigns, viewer } from "../picture.js";
import { tryCommand } from "../server.js";
import { hasFrame, on, select, state, update, valueAt } from "../state.js";
import { limitTool, loadTool, massTool, supportTool } from "./attaching.js";
import { memberTool } from "./members.js";
import { plateTool } from "./plates.js";
import { selectTool } from "./selecting.js";
import { copy, deleteSelection, mirror, move } from "./transforms.js";

const TOOLS = [selectTool, memberTool, plateTool, supportTool, loadTool, massTool, limitTool];
export let tool = selectTool;

function icon(outline) {
  const make = (name) => document.createElementNS("http://www.w3.org/2000/svg", name);
  const svg = make("svg");
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.appendChild(make("path")).setAttribute("d", outline);
  return svg;
}

const drawOptions = panel(byId("tool-options"), () => {
  if (state.shown.label) return h("div.options", {}, h("b", {}, `Showing ${state.shown.label}.`), button("Back to the study", () => tryCommand("check")));
  if (!hasFrame()) {
    const script = valueAt(["assembly"]);
    return h("p.hint", {}, script ? `The script ${script} builds this machine. It is built again whenever that is saved.` : "The study's keys describe these shafts.");
  }
  return [h("div.options", {}, tool.options?.()), h("p.hint", {}, tool.hint())];
});

function drawTools() {
  const tools = TOOLS.map((each) => h("button", { "aria-pressed": each === tool, onclick: () => useTool(each.name) }, icon(each.icon), each.name));
  const actions = Object.entries({ Move: move, Copy: copy, Mirror: mirror }).map(([name, act]) => button(name, act, "", `${name} the selection, or else the whole frame`));
  const remove = Object.assign(button("Delete", deleteSelection), { disabled: !state.selection.length });
  fill(byId("tools"), tools, h("span.spacer"), actions, remove);
  byId("tools").hidden = !hasFrame();
}

export function useTool(name) {
  tool.cancel?.();
  tool = TOOLS.find((each) => each.name === name);
  showToolSigns();
  if (tool !== selectTool) {
    if (state.shown.label) tryCommand("check");
    update("tab", "design");
    viewer.show({ view: 0 });
  }
  byId("stage").dataset.tool = name;
  drawTools();
  drawOptions();
}

// Esc ends what is being drawn, then the tool, and then the selection.
export function stepBack() {
  const wasBusy = tool.cancel?.();
  if (!wasBusy && tool !== selectTool) useTool("Select");
  else select([]);
}

export function startTools() {
  for (const each of TOOLS) each.changed = drawOptions;
  for (const name of ["hover", "click", "dragstart", "drag", "dragend"]) viewer.on(name, (hit, event) => hasFrame() && tool[name]?.(hit, event));
  let standing;
  on("document", () => {
    const now = JSON.stringify([hasFrame(), valueAt(["units"]), valueAt(["defaults"]), valueAt(["assembly"])]);
    if (now !== standing) useTool(hasFrame() ? tool.name : "Select");
    standing = now;
  });
  let label = "";
  on("shown", () => label !== (label = state.shown.label) && drawOptions());
  on("selection", () => (byId("tools").lastChild.disabled = !state.selection.length));
  useTool("Select");
}
