// The tool that selects by a click, and moves by a drag.

import { BLUE, showToolSigns, sketch } from "../picture.js";
import { tryOperation } from "../server.js";
import { isSelected, samePath, select, state, update } from "../state.js";
import { distance, isSamePlace, minus, plus } from "../vectors.js";
import { AXIS_COLOURS, inUnits, lengthText, snapToAxis, snapToMember, snapToPlate, snapToPoint } from "./snapping.js";

function under(hit, event) {
  const onPoint = snapToPoint(hit);
  if (onPoint?.point.path) return { ...onPoint, path: onPoint.point.path };
  const onPart = snapToMember(hit, event) ?? snapToPlate(hit);
  return onPart && { ...onPart, path: (onPart.member ?? onPart.plate).path };
}

let drag = null;

export const selectTool = {
  name: "Select",
  icon: "M4 2l9 6-4 1 2 5-2 1-2-5-3 3z",
  hint: () => "Click to select, and Shift-click to add. Drag a node or the selection to move it. Drag elsewhere to turn the view, right-drag to pan, and scroll to zoom.",

  hover(hit) {
    const found = snapToPoint(hit);
    showToolSigns({ markers: found ? [{ at: found.at, colour: BLUE, size: 10, text: found.text }] : [] });
  },

  click(hit, event) {
    const path = under(hit, event)?.path;
    const adds = event.shiftKey || event.ctrlKey || event.metaKey;
    if (!adds) select(path ? [path] : []);
    else if (path) select(isSelected(path) ? state.selection.filter((other) => !samePath(other, path)) : [...state.selection, path]);
    if (path) update("tab", "design");
  },

  dragstart(hit, event) {
    const found = under(hit, event);
    if (!found || event.shiftKey || !(found.point || isSelected(found.path))) return false;
    if (!isSelected(found.path)) select([found.path]);
    const points = sketch().points.filter(({ path }) => path && isSelected(path)).map(({ at }) => at);
    const ends = sketch().members.filter(({ path }) => isSelected(path)).flatMap((member) => member.ends ?? []);
    drag = { start: found.at, by: [0, 0, 0], moved: [...points, ...ends] };
    return true;
  },

  drag(hit, event) {
    if (!drag) return;
    const { at, axis } = snapToAxis(event, drag.start);
    drag.by = minus(at, drag.start);
    const moves = (end) => drag.moved.some((point) => isSamePlace(point, end));
    const stretched = sketch().members.filter(({ ends }) => ends?.some(moves)).map(({ ends }) => ends.map((end) => (moves(end) ? plus(end, drag.by) : end)));
    const step = { from: drag.start, to: at, colour: AXIS_COLOURS[axis], width: 2, text: `${"XYZ"[axis]} ${lengthText(drag.by[axis])}` };
    showToolSigns({ lines: [...stretched.map(([from, to]) => ({ from, to, colour: BLUE, width: 2, dashed: true })), step] });
  },

  dragend() {
    const by = drag?.by;
    selectTool.cancel();
    if (by && distance(by, [0, 0, 0]) > 0) tryOperation("move", { selection: state.selection, by: by.map(inUnits) });
  },

  cancel() {
    const wasDragging = drag !== null;
    drag = null;
    showToolSigns();
    return wasDragging;
  },
};
