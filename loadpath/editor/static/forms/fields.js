// The form of any table of a study, from its schema. With several `paths`, it edits the same key of each.

import { ask, button, h, labelled, menu } from "../dom.js";
import { tryOperation } from "../server.js";
import { currentError, isTable, samePath, startsWith, state, valueAt } from "../state.js";
import { formOf, formsOf, schemaAt, takes, takesOnlyText } from "./schema.js";
import { sectionButton, variablesOfKind } from "./stock.js";
import { textBox, typedValue, valueText } from "./values.js";
import { variableButton } from "./variables.js";

// Keys that the user has added to a form, and that have no value yet.
export const openedKeys = { paths: [], changed: () => {} };

export const setValue = (paths, value) => tryOperation("set", { paths, value });
const within = (paths, key) => paths.map((path) => [...path, key]);
const nameOf = (paths) => paths[0].join(".");
const defaultOf = ([table, , ...keys]) => (table === "members" ? valueAt(["defaults", ...keys]) : undefined);

function setText(paths, text, schema) {
  const trimmed = text.trim();
  const isSwitch = ["true", "false"].includes(trimmed) && takes(schema, "boolean");
  if (/^[[{]/.test(trimmed) || isSwitch) return tryOperation("set", { paths, toml: trimmed });
  return setValue(paths, takesOnlyText(schema) ? trimmed || null : typedValue(trimmed));
}

function choiceControl(paths, options, value, unset) {
  const listed = value === undefined || options.includes(value) ? options : [value, ...options];
  const onchange = (event) => setValue(paths, listed[event.target.selectedIndex - 1] ?? null);
  return menu([["", unset ? `(${unset})` : ""], ...listed], value ?? "", { name: nameOf(paths), onchange });
}

// A short list of numbers, such as X, Y and Z.
function rowControl(paths, schema, count, value) {
  const boxes = Array.from({ length: count }, (_, index) => {
    const commit = (text) => {
      if (value) return setValue(within(paths, index), typedValue(text) ?? 0);
      return setValue(paths, Array(count).fill(0).with(index, typedValue(text) ?? 0));
    };
    const letter = count === 3 ? "XYZ"[index] : "";
    const box = textBox(`${nameOf(paths)}.${index}`, valueText(value?.[index]), commit, { "aria-label": `${paths[0].at(-1)} ${letter || index + 1}` });
    markIfFaulty(box, [...paths[0], index]);
    return h("div.row", {}, letter && h("span.axis", {}, letter), box, variableButton(within(paths, index), schema["x-quantity"], value?.[index]));
  });
  return h(count === 3 ? "div.stack" : "div.row", {}, boxes);
}

function markIfFaulty(element, path) {
  const error = currentError();
  if (error && !error.isUnfinished && startsWith(error.path, path)) element.classList.add("faulty");
  return element;
}

export function control(paths) {
  const [path] = paths;
  const key = path.at(-1);
  const schema = schemaAt(path);
  const values = paths.map((each) => valueAt(each));
  const isMixed = values.some((other) => valueText(other) !== valueText(values[0]));
  const value = isMixed ? undefined : values[0];
  const usual = isMixed ? "various" : valueText(defaultOf(path) ?? schema.default);
  const form = formOf(schema, value);
  const effective = isMixed ? undefined : (value ?? defaultOf(path));

  if (key === "section" && path[0] !== "parameters" && path[0] !== "variables" && !isTable(value)) {
    return h("div.row", {}, markIfFaulty(sectionButton(value ?? usual, (name) => setValue(paths, name)), path), variableButton(paths, "section", effective));
  }
  if (key === "material" && schema.description) {
    const own = [...Object.keys(valueAt(["materials"]) ?? {}), ...variablesOfKind("name").map(([name]) => name)];
    return h("div.row", {}, markIfFaulty(choiceControl(paths, [...own, ...state.choices.materials], value, usual), path), variableButton(paths, "material", effective));
  }
  if (form.type === "boolean") {
    return h("input", { type: "checkbox", name: nameOf(paths), checked: effective ?? schema.default, onchange: (event) => setValue(paths, event.target.checked) });
  }
  if (form.enum ?? schema.examples) return markIfFaulty(choiceControl(paths, form.enum ?? schema.examples, value, usual), path);
  if (form.type === "array" && form.maxItems <= 3 && !(value?.length > 3)) return rowControl(paths, schema, value?.length || form.maxItems, value);
  if (form.type === "array" && formsOf(form.items).every((item) => item.properties)) return entriesControl(paths, value ?? []);
  if (form.type === "object") return h("div.nested", {}, tableForm(paths));
  const box = textBox(nameOf(paths), valueText(value), (text) => setText(paths, text, schema), { placeholder: usual, "aria-label": key });
  return h("div.row", {}, markIfFaulty(box, path), variableButton(paths, schema["x-quantity"], value));
}

function entriesControl(paths, entries) {
  const entry = (index) => h("div.nested", {}, tableForm(within(paths, index)), button("Remove", () => setValue(within(paths, index), null), "link"));
  return h("div.entries", {}, entries.map((_, index) => entry(index)), button("Add an entry", () => setValue(within(paths, entries.length), {}), "link"));
}

export function field(paths, title = paths[0].at(-1), shown = control(paths), mayRemove = true) {
  const isBlock = shown.matches(".nested, .entries");
  const isGiven = mayRemove && !["from", "to"].includes(title) && paths.some((path) => valueAt(path) !== undefined);
  const remove = isGiven ? Object.assign(button("×", () => setValue(paths, null), "remove", `Remove ${title}`), { tabIndex: -1 }) : h("span");
  return h(`div.field.${isBlock ? "block" : ""}`, { title: schemaAt(paths[0]).description }, h("span.key", {}, String(title).replaceAll("_", " ")), shown, remove);
}

function open(path) {
  openedKeys.paths.push(path);
  openedKeys.changed();
}

// `usual` keys are shown even if they are not given, and `hidden` ones never.
export function tableForm(paths, { usual = [], hidden = [] } = {}) {
  const [path] = paths;
  const value = valueAt(path);
  const form = formOf(schemaAt(path), isTable(value) ? value : {});
  const known = Object.keys(form.properties ?? {});
  const given = paths.flatMap((each) => (isTable(valueAt(each)) ? Object.keys(valueAt(each)) : [])).map((key) => (known.includes(key.toLowerCase()) ? key.toLowerCase() : key));
  const opened = openedKeys.paths.filter((other) => samePath(other.slice(0, -1), path)).map((other) => other.at(-1));
  const keys = new Set([...usual, ...(form.required ?? []), ...given, ...opened]);
  const shown = [...new Set([...known.filter((key) => keys.has(key)), ...keys])].filter((key) => !hidden.includes(key));
  const others = known.filter((key) => !keys.has(key) && !hidden.includes(key));

  const option = (key) => h("option", { value: key, title: form.properties[key].description }, key.replaceAll("_", " "));
  const more = h("select.more", { "aria-label": "Add a key", onchange: () => open([...path, more.value]) }, h("option", {}, "More…"), others.map(option));
  const askForName = () => {
    const name = h("input", { type: "text", name: "key", autocomplete: "off", required: true });
    ask(`Add to ${path.at(-1)}`, labelled("Name", name), "Add", () => open([...path, name.value.trim()]));
  };
  return [shown.map((key) => field(within(paths, key))), others.length > 0 && more, !known.length && button("Add a name", askForName, "link")];
}
