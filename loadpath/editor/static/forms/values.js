// A study's values as text in a box, and back.

import { h } from "../dom.js";
import { isTable } from "../state.js";

// A number, or else the text. Null if there is none.
export function typedValue(text) {
  const trimmed = String(text).trim();
  if (!trimmed) return null;
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i.test(trimmed) ? Number(trimmed) : trimmed;
}

function asToml(value) {
  if (Array.isArray(value)) return `[${value.map(asToml).join(", ")}]`;
  if (!isTable(value)) return JSON.stringify(value);
  const pairs = Object.entries(value).map(([key, inner]) => `${/^[\w-]+$/.test(key) ? key : JSON.stringify(key)} = ${asToml(inner)}`);
  return `{ ${pairs.join(", ")} }`;
}

export function valueText(value) {
  if (value === undefined || value === null) return "";
  return typeof value === "string" ? value : asToml(value);
}

// A box that hands on its text at Enter, or when it is left, if that has changed.
export function textBox(name, text, commit, properties = {}) {
  const box = h("input", { type: "text", name, value: text, committed: text, autocomplete: "off", spellcheck: false, ...properties });
  box.onblur = () => {
    if (box.value === box.committed) return;
    box.committed = box.value;
    commit(box.value);
  };
  box.onkeydown = (event) => {
    if (event.key === "Escape") box.value = box.committed;
    if (event.key === "Enter") box.onblur?.();
  };
  return box;
}

// A box for one of a tool's settings.
export function settingBox(settings, key, usual) {
  const oninput = (event) => (settings[key] = event.target.value.trim() || undefined);
  return h("input", { type: "text", name: key, value: settings[key] ?? usual, placeholder: usual, autocomplete: "off", oninput });
}
