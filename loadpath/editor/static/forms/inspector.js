// The panel that edits what is selected, or else outlines the study.

import { button, byId, h, panel } from "../dom.js";
import { sketch } from "../picture.js";
import { tryOperation } from "../server.js";
import { currentError, isTable, on, samePath, select, state, valueAt } from "../state.js";
import { lengthText } from "../tools/snapping.js";
import { deleteSelection } from "../tools/transforms.js";
import { nameOf, titleOf } from "./entries.js";
import { control, field, openedKeys, tableForm } from "./fields.js";
import { outline, startControl } from "./outline.js";
import { textBox, typedValue } from "./values.js";

const USUAL_KEYS = {
  members: ["section", "material"],
  defaults: ["section", "material"],
  loads: ["case"],
  limits: ["safety_factor", "buckling_factor", "min_frequency"],
  search: ["trials", "objective"],
  "": ["name", "quantity"],
};
const HAVE_THEIR_OWN_FORMS = ["format", "variables", "parameters", "nodes", "members", "plates", "supports", "loads", "masses", "limits", "search", "defaults"];

function nameField(path) {
  const box = textBox("name", nameOf(path), (name) => tryOperation("rename", { path, name }), { "aria-label": "name" });
  return field([[...path, "name"]], "name", h("div.row", {}, box), false);
}

function lengthField({ name, length }) {
  const box = textBox("length", lengthText(length), (text) => tryOperation("set_length", { name, to: typedValue(text) ?? 0 }), { "aria-label": "length" });
  return h("div.field", { title: "Another length moves its end, and whatever else ends there." }, h("span.key", {}, "length"), h("div.row", {}, box));
}

function formFor(paths) {
  const [path] = paths;
  const kind = path[0] ?? "";
  const isNamed = paths.length === 1 && path.length === 2 && ["members", "plates", "nodes"].includes(kind);
  if (path.length > 1 && !isTable(valueAt(path))) {
    const title = { nodes: "position", supports: "holds", members: "position" }[kind] ?? "value";
    return [isNamed && nameField(path), field(paths, title, control(paths), false)];
  }
  const hidden = {
    "": HAVE_THEIR_OWN_FORMS,
    limits: path.length === 1 ? ["deflection"] : [],
    variables: ["start"],
    members: paths.length > 1 ? ["name", "from", "to"] : ["name"],
    plates: paths.length > 1 ? ["name", "at", "corners"] : ["name"],
    defaults: ["name", "from", "to"],
  }[kind];
  const member = isNamed && sketch().members.find((each) => samePath(each.path, path));
  return [
    isNamed && nameField(path),
    kind === "variables" && paths.length === 1 && field([[...path, "start"]], "start", h("div.row", {}, startControl(path[1])), false),
    member?.ends && lengthField(member),
    tableForm(paths, { usual: kind === "limits" && path.length > 1 ? [] : USUAL_KEYS[kind], hidden }),
  ];
}

function content() {
  const paths = state.selection;
  if (!state.document.data) return h("p.quiet", {}, "The text is not valid TOML. Mend it, or undo, to go on.");
  if (!paths.length) return outline();
  const isOneKind = paths.every((path) => path[0] === paths[0][0] && path.length === paths[0].length);
  const title = paths.length === 1 ? titleOf(paths[0]) : `${paths.length} ${isOneKind ? paths[0][0] : "items"}`;
  return [
    h("div.heading", {}, button("‹ All", () => select([]), "link", "Back to the whole study"), h("h3", {}, title), paths[0].length > 1 && button("Delete", deleteSelection, "link")),
    isOneKind && formFor(paths),
  ];
}

export function startInspector() {
  const draw = panel(byId("design"), content);
  openedKeys.changed = draw;
  on("selection", () => {
    openedKeys.paths = [];
    byId("design").scrollTop = 0;
    draw();
  });
  on("document", () => {
    const remaining = state.selection.filter((path) => path.length < 2 || valueAt(path) !== undefined);
    if (state.document.data && remaining.length < state.selection.length) select(remaining, "text");
    else draw();
  });
  // Drawing it again would close a menu that is open, so a result does that only if the error has changed.
  let marked = "null";
  on("shown", () => {
    const error = JSON.stringify(currentError());
    if (error !== marked) draw();
    marked = error;
  });
}
