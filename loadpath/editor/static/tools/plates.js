// The tool that adds a sheet by its corners, or a plate on a member's end.

import { button, labelled, menu } from "../dom.js";
import { settingBox, typedValue } from "../forms/values.js";
import { BLUE, showToolSigns } from "../picture.js";
import { tryOperation } from "../server.js";
import { unitOf, valueAt } from "../state.js";
import { isSamePlace } from "../vectors.js";
import { snap, snapToPoint } from "./snapping.js";

const settings = { form: "sheet" };
let corners = [];

function defaults() {
  return unitOf("length")[0] === "in" ? { thickness: "1/4 in", size: "4 in" } : { thickness: "5 mm", size: "100 mm" };
}

const setting = (key) => typedValue(settings[key] ?? defaults()[key]);

async function finish() {
  const keys = { thickness: setting("thickness"), material: valueAt(["defaults", "material"]) };
  if (settings.form === "on top") keys.on_top = true;
  const places = corners.map((corner) => corner.place);
  plateTool.cancel();
  await tryOperation("add_sheet", { corners: places, keys });
}

function show(pointed) {
  const path = [...corners, ...(pointed ? [pointed] : [])];
  const lines = path.slice(1).map((corner, i) => ({ from: path[i].at, to: corner.at, colour: BLUE, width: 3 }));
  if (path.length > 2) lines.push({ from: path.at(-1).at, to: path[0].at, colour: BLUE, width: 1.5, dashed: true });
  showToolSigns({ lines, markers: path.map((corner) => ({ at: corner.at, colour: BLUE, size: 10, text: corner === pointed ? corner.text : "" })) });
}

const pointedAt = (hit, event) => (settings.form === "end" ? snapToPoint(hit) : snap(hit, event, corners.at(-1)?.at));

export const plateTool = {
  name: "Plate",
  icon: "M1 10l5-6h9l-5 6z M1 11h9v2H1z",
  hint: () => (settings.form === "end" ? "Click the end of a member." : "Click the corners in turn, and then the first again."),

  options() {
    const onchange = (event) => {
      settings.form = event.target.value;
      plateTool.cancel();
    };
    const forms = [["sheet", "sheet between members"], ["on top", "sheet on top of members"], ["end", "plate on a member's end"]];
    return [
      labelled("Kind", menu(forms, settings.form, { name: "form", onchange })),
      labelled("Thickness", settingBox(settings, "thickness", defaults().thickness)),
      settings.form === "end" && labelled("Size", settingBox(settings, "size", defaults().size)),
      corners.length > 2 && button("Finish", finish, "primary"),
    ];
  },

  hover: (hit, event) => show(pointedAt(hit, event)),

  click(hit, event) {
    const corner = pointedAt(hit, event);
    if (!corner) return;
    if (settings.form === "end") {
      tryOperation("add_end_plate", { place: corner.place, keys: { size: [setting("size"), setting("size")], thickness: setting("thickness") } });
    } else if (corners.length > 2 && corners.some(({ at }) => isSamePlace(at, corner.at))) finish();
    else if (!corners.some(({ at }) => isSamePlace(at, corner.at))) {
      corners.push(corner);
      show();
      plateTool.changed();
    }
  },

  cancel() {
    const wasDrawing = corners.length > 0;
    corners = [];
    showToolSigns();
    plateTool.changed();
    return wasDrawing;
  },
};
