// What the page knows, and who is told when it changes. The text itself is the server's.

export const state = {
  choices: null, // the schema, the materials, the stock families and the templates
  document: { text: "", data: null, lines: [], sketch: null, revision: -1, serial: 0 },
  result: { stage: "waiting", serial: 0 }, // the newest word on the check
  shown: {}, // the newest result that had anything to show
  run: { number: 0, serial: 0 },
  selection: [], // key paths
  tab: "design",
};

const listeners = {};

export function on(names, listener) {
  for (const name of names.split(" ")) (listeners[name] ??= []).push(listener);
}

export function update(name, value, cause) {
  state[name] = value;
  for (const listener of listeners[name] ?? []) listener(cause);
}

export const select = (paths, cause) => update("selection", paths, cause);
export const isSelected = (path) => state.selection.some((other) => samePath(other, path));

// Letter case does not matter in a study's keys.
const sameKey = (a, b) => String(a).toLowerCase() === String(b).toLowerCase();
export const startsWith = (path, start) => start.length <= path.length && start.every((key, i) => sameKey(key, path[i]));
export const samePath = (a, b) => a.length === b.length && startsWith(a, b);
export const isTable = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

export function valueAt(path, within = state.document.data) {
  return path.reduce((value, key) => {
    if (value === null || typeof value !== "object") return undefined;
    const spelling = Object.hasOwn(value, key) ? key : Object.keys(value).find((other) => sameKey(other, key));
    return spelling === undefined ? undefined : value[spelling];
  }, within);
}

// The key paths of the entries of a list or a table. A list of one may be written as a table alone.
export function entriesAt(path, isList) {
  const value = valueAt(path);
  if (Array.isArray(value)) return value.map((_, index) => [...path, index]);
  if (!isTable(value)) return [];
  return isList ? [path] : Object.keys(value).map((key) => [...path, key]);
}

// The member, the load or the like that a key belongs to.
export function entryOf(path) {
  const index = path.findIndex((key) => typeof key === "number");
  const isNamed = ["nodes", "supports", "variables", "parameters"].some((key) => sameKey(key, path[0]));
  if (isNamed) return path.slice(0, 2);
  if (index >= 0) return path.slice(0, index + 1);
  return path.length > 1 || typeof valueAt(path) === "object" ? path.slice(0, 1) : [];
}

export const hasFrame = () => valueAt(["assembly"]) === undefined && valueAt(["shafts"]) === undefined;
export const unitOf = (kind) => state.document.sketch?.units[kind] ?? ["", 1];

export function hasSupports() {
  const holds = (table) => ["ends", "feet", "anchors", "supports"].some((key) => valueAt([key], table) !== undefined);
  const parts = [...entriesAt(["members"]), ...entriesAt(["plates"]), ["defaults"]];
  return entriesAt(["supports"]).length > 0 || parts.some((path) => holds(valueAt(path) ?? null));
}

// A frame that has no supports yet cannot be solved, and the user knows it. Only a fault in one of its keys is an error.
export function currentError() {
  const { error } = state.shown;
  if (!error) return null;
  const isAboutAKey = error.path.length > 0 && (entryOf(error.path).length < error.path.length || !["members", "supports"].includes(error.path[0]));
  const isEmpty = !entriesAt(["members"]).length && !entriesAt(["plates"]).length && ["assembly", "members", "format"].includes(error.path[0]);
  const isUnfinished = state.document.data && hasFrame() && (isEmpty || (!hasSupports() && !isAboutAKey));
  return { ...error, isUnfinished };
}
