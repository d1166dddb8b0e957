// Starting a new study: from nothing, from a template, or from a STEP file.

import { ask, byId, dialog, h, labelled, menu } from "./dom.js";
import { frameAgain } from "./picture.js";
import { request, tryCommand } from "./server.js";
import { entriesAt, on, state } from "./state.js";
import { useTool } from "./tools/toolbar.js";

let welcome = null;

function importStep(file) {
  const up = menu([["z", "Z"], ["y", "Y"], ["x", "X"], ["auto", "stand it on its feet"]], "z", { name: "up" });
  const replaces = state.document.text && h("p", {}, "Its frame replaces the study's text. Undo brings that back.");
  ask(`Import ${file.name}`, [replaces, labelled("Up in the file is", up)], "Import", async () => {
    await request(`import?${new URLSearchParams({ name: file.name, up: up.value })}`, { method: "POST", body: file });
    welcome?.close();
  });
}

// A template's first line is a comment: its title, a colon, and what it is.
function templateCard(text) {
  const [, title, about] = text.match(/^# (.*?): (.*)/);
  const start = async () => {
    await tryCommand("start", { text: title.startsWith("Blank") ? text.slice(text.indexOf("\n") + 1) : text });
    frameAgain();
    useTool(entriesAt(["members"]).length ? "Select" : "Member");
  };
  return h("button.template", { onclick: start }, h("b", {}, title), h("span.quiet", {}, about));
}

function offerStart() {
  const isNew = !state.document.text && document.activeElement !== byId("text") && state.run.stage !== "running";
  if (!isNew) return welcome?.close();
  if (welcome?.open) return;
  const { blank, "blank-inches": inches, table, ...others } = state.choices.templates;
  const fromStep = h("button.template", { onclick: () => byId("step-file").click() }, h("b", {}, "STEP file"), h("span.quiet", {}, "import a frame from CAD, or drop its file here."));
  const cards = [[blank, table, ...Object.values(others), inches].map(templateCard), fromStep];
  welcome = dialog(`Start ${state.document.name}`, h("div.templates", {}, cards), { classes: "wide" });
}

export function startStarting() {
  const picker = byId("step-file");
  byId("import").onclick = () => picker.click();
  picker.onchange = () => {
    if (picker.files.length) importStep(picker.files[0]);
    picker.value = "";
  };
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    importStep(event.dataTransfer.files[0]);
  });
  on("document", offerStart);
}
