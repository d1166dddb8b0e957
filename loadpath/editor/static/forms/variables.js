// Turning a value into a variable or a parameter.

import { ask, button, h, labelled, menu, tick } from "../dom.js";
import { operate } from "../server.js";
import { state, valueAt } from "../state.js";

const COORDINATES = ["length", "depth", "height"];

function suggestedName(path, kind, isCoordinate) {
  const owner = String(valueAt([...path.slice(0, 2), "name"]) ?? "").replace(/\W+|\d+$/g, " ").trim().replaceAll(" ", "_");
  let stem = path.findLast((key) => typeof key === "string");
  if (isCoordinate) stem = COORDINATES[path.at(-1)];
  else if (kind === "section") stem = owner || "tube";
  else if (["max", "min", "material"].includes(stem)) stem = kind === "material" ? "metal" : "limit";
  const taken = Object.keys(state.document.sketch?.variables ?? {});
  return [stem, ...taken.map((_, i) => `${stem}_${i + 2}`)].find((name) => !taken.includes(name));
}

function askForVariable(paths, kind) {
  const [path] = paths;
  const isCoordinate = typeof path.at(-1) === "number" && (path[0] === "nodes" || ["from", "to"].includes(path.at(-2)));
  const name = h("input", { type: "text", name: "variable", value: suggestedName(path, kind, isCoordinate), autocomplete: "off" });
  const role = menu([["", "a variable, for the search"], ["fixed", "a fixed parameter"]], "", { name: "role" });
  const alike = h("input", { name: "alike", checked: paths.length === 1 });
  const others = isCoordinate ? `every node that has this ${"XYZ"[path.at(-1)]}` : ["section", "material"].includes(kind) && path[0] === "members" && `every member that has this ${kind}`;
  const content = [labelled("Name", name), labelled("Make it", role), others && tick(alike, `Use it for ${others}`)];
  const given = () => ({ paths, kind, name: name.value.trim(), is_fixed: role.value === "fixed", with_alike: Boolean(others) && alike.checked });
  ask("Give this size a name", content, "Create", () => operate("make_variable", given()));
}

// Only a frame's own tables take arithmetic.
export function variableButton(paths, kind, value) {
  const [path] = paths;
  const isInFrame = ["nodes", "members", "plates", "loads", "masses", "supports", "axes", "defaults"].includes(path[0]) || path.includes("deflection");
  const namesANode = ["from", "to", "at"].includes(path.at(-1));
  if (!kind || !isInFrame || namesANode || value === undefined || typeof value === "object") return null;
  if (Object.hasOwn(state.document.sketch?.variables ?? {}, value)) return h("span.vary.is-variable", { title: "A variable sets this" }, "𝑥");
  return Object.assign(button("𝑥", () => askForVariable(paths, kind), "vary", "Make this a variable"), { tabIndex: -1 });
}
