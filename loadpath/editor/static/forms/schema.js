// Finding a key in the study's JSON schema. The forms come from it, so a new key needs no work here.

import { isTable, state, valueAt } from "../state.js";

// The forms that a value may take, each with its own type.
export function formsOf(schema = {}) {
  if (schema.$ref) return formsOf(state.choices.schema.definitions[schema.$ref.split("/").at(-1)]);
  return (schema.anyOf ?? schema.allOf)?.flatMap(formsOf) ?? [schema];
}

const isOfType = (form, type) => [form.type].flat().includes(type);

// The one that the value has. With no value, the simplest.
export function formOf(schema, value) {
  const forms = formsOf(schema);
  const lists = forms.filter((form) => isOfType(form, "array"));
  const tables = forms.filter((form) => isOfType(form, "object"));
  const plain = forms.filter((form) => !lists.includes(form) && !tables.includes(form));
  if (Array.isArray(value)) return lists[0] ?? {};
  if (isTable(value)) return tables.find((form) => (form.required ?? []).every((key) => valueAt([key], value) !== undefined)) ?? tables[0] ?? {};
  if (value !== undefined) return plain[0] ?? {};
  return lists.find((form) => form.minItems === 3) ?? plain[0] ?? forms[0];
}

export function schemaAt(path) {
  return path.reduce((schema, key, depth) => {
    const given = valueAt(path.slice(0, depth));
    const form = formOf(schema, given ?? (typeof key === "number" ? [] : {}));
    const inner = typeof key === "number" ? form.items : (valueAt([key], form.properties ?? null) ?? form.additionalProperties);
    // The kind of quantity is given once, for a whole list or table of them.
    return { "x-quantity": schema["x-quantity"], ...(isTable(inner) ? inner : {}) };
  }, state.choices.schema);
}

export const takesOnlyText = (schema) => formsOf(schema).every((form) => form.type === "string" || form.enum);
export const takes = (schema, type) => formsOf(schema).some((form) => isOfType(form, type));
