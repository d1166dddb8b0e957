// What a study's entries are called in lists and headings.

import { isTable, state, valueAt } from "../state.js";
import { valueText } from "./values.js";

const KINDS = { members: "Member", plates: "Plate", nodes: "Node", supports: "Support", loads: "Load", masses: "Mass", variables: "Variable", parameters: "Parameter" };

const firstOf = (table, keys) => keys.map((key) => valueAt([key], table ?? null)).find((value) => value !== undefined);

export function nameOf(path) {
  const sketch = state.document.sketch;
  const part = [...(sketch?.members ?? []), ...(sketch?.plates ?? [])].find((each) => String(each.path) === String(path));
  if (part) return part.group ?? part.name;
  if (typeof path.at(-1) === "string" && path.length === 2 && path[0] !== "limits") return path[1];
  return valueText(firstOf(valueAt(path), ["name", "at", "on", "member", "plate"]));
}

// Its section, its size or the like.
export function detailOf(path) {
  const value = valueAt(path);
  if (!isTable(value)) return valueText(value).replaceAll('"', "");
  const detail = firstOf(value, ["section", "thickness", "holds", "force", "mass", "per_length", "pressure", "moment", "max"]);
  return valueText(detail ?? (path[0] === "members" ? valueAt(["defaults", "section"]) : undefined)).replaceAll('"', "");
}

export function titleOf(path) {
  if (!path.length) return "Study";
  const word = String(path.findLast((key) => typeof key === "string"));
  if (path.length === 1) return word[0].toUpperCase() + word.slice(1);
  const kind = KINDS[path[0]] ?? (path[0] === "limits" ? `Limit on ${word}` : word);
  return [kind, nameOf(path)].filter(Boolean).join(": ");
}
