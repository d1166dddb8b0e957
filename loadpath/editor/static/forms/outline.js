// The whole study at a glance, when nothing is selected: its sizes to change, and its entries to choose from.

import { button, h, menu } from "../dom.js";
import { tryOperation } from "../server.js";
import { currentError, entriesAt, hasFrame, select, startsWith, state, valueAt } from "../state.js";
import { detailOf, nameOf } from "./entries.js";
import { control, setValue } from "./fields.js";
import { textBox, typedValue, valueText } from "./values.js";

const MAX_ROWS = 300;
const GROUPS = [
  ["Members", ["members"], true], ["Plates", ["plates"], true], ["Nodes", ["nodes"]], ["Supports", ["supports"]], ["Loads", ["loads"], true],
  ["Masses", ["masses"], true], ["Deflection limits", ["limits", "deflection"], true], ["Axes", ["axes"], true], ["Shafts", ["shafts"], true],
];
const openGroups = new Set();

function hasFault(path) {
  const error = currentError();
  return error && !error.isUnfinished && startsWith(error.path, path) ? "faulty" : "";
}

// A variable's start value: a menu of its sizes, if they are names.
export function startControl(name) {
  const path = ["variables", name, "start"];
  const { start, options = [] } = state.document.sketch?.variables[name] ?? {};
  if (typeof options[0] !== "string") {
    return textBox(path.join("."), valueText(valueAt(path)), (text) => setValue([path], typedValue(text)), { placeholder: valueText(start), "aria-label": name });
  }
  const sorted = [...new Set([start, ...options])].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return menu(sorted, start, { name: path.join("."), "aria-label": name, onchange: (event) => setValue([path], event.target.value) });
}

function sizes() {
  const row = (path, shown) => h(`div.field.${hasFault(path)}`, {}, button(path[1], () => select([path]), "link.key", "Open it"), shown, h("span"));
  const variables = entriesAt(["variables"]).map((path) => row(path, startControl(path[1])));
  const parameters = entriesAt(["parameters"]).map((path) => row(path, control([path])));
  const mayVary = hasFrame() && !variables.length && entriesAt(["members"]).length > 0;
  return [
    (variables.length > 0 || mayVary) && h("h3", {}, "Variables ", h("span.quiet", {}, "the search may change these")),
    variables,
    mayVary && h("p", {}, button("Make the sections variables", () => tryOperation("vary_sections", {}))),
    parameters.length > 0 && h("h3", {}, "Parameters"),
    parameters,
  ];
}

function group([title, path, isList]) {
  const entries = entriesAt(path, isList);
  if (!entries.length) return null;
  const row = (entry) => h(`button.entry.${hasFault(entry)}`, { onclick: () => select([entry]) }, h("span", {}, nameOf(entry) || title), h("span.quiet", {}, detailOf(entry)));
  const ontoggle = (event) => openGroups[event.target.open ? "add" : "delete"](title);
  const rest = entries.length > MAX_ROWS && h("p.quiet", {}, `${entries.length - MAX_ROWS} more are in the text.`);
  return h("details", { open: openGroups.has(title), ontoggle }, h(`summary.${hasFault(path)}`, {}, `${title} `, h("span.quiet", {}, String(entries.length))), entries.slice(0, MAX_ROWS).map(row), rest);
}

export function outline() {
  const settings = [["Limits", ["limits"]], ["Search", ["search"]], hasFrame() && ["Defaults", ["defaults"]], ["Other", []]].filter(Boolean);
  return [sizes(), h("div.groups", {}, GROUPS.map(group)), h("h3", {}, "Settings"), h("div.row.wraps", {}, settings.map(([title, path]) => button(title, () => select([path]))))];
}
