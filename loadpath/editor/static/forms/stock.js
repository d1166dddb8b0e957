// Picking a section from stock.

import { button, dialog, fill, h, menu } from "../dom.js";
import { command } from "../server.js";
import { state } from "../state.js";
import { valueText } from "./values.js";

const TITLES = {
  SHS: "Square tube", RHS: "Rectangular tube", CHS: "Round tube", ROUND: "Round bar", FLAT: "Flat bar", L: "Angle",
  UPE: "Channel, UPE", UPN: "Channel, UPN", IPE: "I-beam, IPE", HEA: "H-beam, HEA", HEB: "H-beam, HEB", TSLOT: "T-slot profile",
  "SHS-IN": "Square tube, inch", "RHS-IN": "Rectangular tube, inch", "CHS-IN": "Round tube, inch",
  W: "Wide flange, AISC", S: "I-beam, AISC", C: "Channel, AISC", PIPE: "Pipe, AISC",
};

export function variablesOfKind(kind) {
  return Object.entries(state.document.sketch?.variables ?? {}).filter(([, variable]) => variable.kind === kind);
}

function familyOf(section) {
  const name = valueText(variablesOfKind("section").find(([key]) => key === section)?.[1].start ?? section).toUpperCase();
  const word = name.match(/^[A-Z]+/)?.[0] ?? "";
  return [name.endsWith(" IN") && `${word}-IN`, word, "SHS"].find((family) => state.choices.families.includes(family));
}

export function pickSection(current, choose) {
  const pick = (name) => {
    opened.close();
    choose(name);
  };
  const list = h("div.sizes");
  let sizes = [];
  const draw = () => {
    const wanted = filter.value.toLowerCase().replaceAll(" ", "");
    const matching = sizes.filter((size) => size.toLowerCase().replaceAll(" ", "").includes(wanted));
    fill(list, matching.map((size) => button(size, () => pick(size), size === current ? "primary" : "")));
    list.querySelector(".primary")?.scrollIntoView({ block: "center" });
  };
  const load = () => command("sizes", { family: family.value }).then(
    (reply) => {
      sizes = reply.sizes.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
      draw();
    },
    (error) => fill(list, h("p.fail", {}, error.message)),
  );
  const onkeydown = (event) => event.key === "Enter" && (event.preventDefault(), list.querySelector("button")?.click());
  const filter = h("input", { type: "text", name: "filter", placeholder: "Find a size, such as 40x40", autocomplete: "off", autofocus: true, oninput: draw, onkeydown });
  const families = Object.keys(TITLES).filter((name) => state.choices.families.includes(name));
  const family = menu([...new Set([...families, ...state.choices.families])].map((name) => [name, TITLES[name] ?? name]), familyOf(current), { name: "family", onchange: load });
  const variables = variablesOfKind("section").map(([name, { start }]) => button(`${name} (${start})`, () => pick(name), name === current ? "primary" : ""));
  const opened = dialog("Pick a section", [
    variables.length > 0 && h("div.row.wraps", {}, h("span.quiet", {}, "Variables:"), variables),
    h("div.row", {}, family, filter),
    list,
    h("div.buttons", {}, button("Cancel", () => opened.close())),
  ], { classes: "wide" });
  load();
}

export const sectionButton = (current, choose) => button(`${valueText(current)} ▾`, () => pickSection(current, choose), "picker", "Pick from stock");
