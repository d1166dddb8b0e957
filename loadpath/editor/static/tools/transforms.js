// Moving, copying, mirroring and deleting the selection, by typed dimensions.

import { ask, h, labelled, menu } from "../dom.js";
import { typedValue } from "../forms/values.js";
import { sketch } from "../picture.js";
import { operate, tryOperation } from "../server.js";
import { select, state, unitOf } from "../state.js";
import { bounds } from "../vectors.js";
import { inUnits } from "./snapping.js";

const everyPart = () => [...new Map([...sketch().members, ...sketch().plates].map(({ path }) => [String(path), path])).values()];
const isDrawn = ([key]) => ["members", "plates", "nodes"].includes(key);

export const selectAll = () => select(everyPart());
export const deleteSelection = () => state.selection.length && tryOperation("delete", { selection: state.selection });

// With no part selected, they act on the whole frame.
function subject() {
  const selection = state.selection.filter(isDrawn);
  const text = selection.length === 1 ? "the selected item" : `the ${selection.length} selected items`;
  return selection.length ? { selection, text } : { selection: everyPart(), text: "the whole frame" };
}

function askForSteps(verb, operation) {
  const { selection, text } = subject();
  const boxes = [..."xyz"].map((name) => h("input", { type: "text", name, value: "0", autocomplete: "off" }));
  const content = [h("p.quiet", {}, `Distances are in ${unitOf("length")[0]}, or have a unit or a parameter's name.`), boxes.map((box, axis) => labelled(`Along ${"XYZ"[axis]}`, box))];
  ask(`${verb} ${text}`, content, verb, () => operate(operation, { selection, by: boxes.map((box) => typedValue(box.value) ?? 0) }));
}

export const move = () => askForSteps("Move", "move");
export const copy = () => askForSteps("Copy", "copy");

export function mirror() {
  const { selection, text } = subject();
  const [low, high] = bounds([[0, 0, 0], ...sketch().points.map((point) => point.at)]);
  const middle = (axis) => inUnits(state.selection.length ? (low[axis] + high[axis]) / 2 : high[axis]);
  const at = h("input", { type: "text", name: "at", value: middle(0), autocomplete: "off" });
  const axis = menu([[0, "X"], [1, "Y"], [2, "Z"]], 0, { name: "axis", onchange: () => (at.value = middle(Number(axis.value))) });
  const content = [h("p.quiet", {}, "Its mirror image is added, on the other side of a plane."), labelled("The plane where", axis), labelled(`is, in ${unitOf("length")[0]}`, at)];
  ask(`Mirror ${text}`, content, "Mirror", () => operate("mirror", { selection, axis: Number(axis.value), at: typedValue(at.value) ?? 0 }));
}
