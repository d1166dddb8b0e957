// The file's name and state, saving, undoing, conflicts, and a server that has stopped.

import { button, byId, dialog, fill, h, toast } from "./dom.js";
import { tryCommand } from "./server.js";
import { on, state } from "./state.js";
import { hasUnsentText, typedText } from "./text_pane.js";

const MAX_LISTED_LINES = 12;
let conflictDialog = null;
let isConnected = true;

// The lines of one text that the other has not, or has less often.
function linesOnlyIn(text, other) {
  const counts = new Map();
  for (const line of other.split("\n")) counts.set(line, (counts.get(line) ?? 0) + 1);
  const lines = text.split("\n").filter((line) => counts.set(line, (counts.get(line) ?? 0) - 1).get(line) < 0 && line.trim());
  const rest = lines.length > MAX_LISTED_LINES ? [`… and ${lines.length - MAX_LISTED_LINES} more lines`] : [];
  return h("pre", {}, [...lines.slice(0, MAX_LISTED_LINES), ...rest].join("\n") || "(no lines)");
}

function askAboutConflict() {
  const { conflict, text, name } = state.document;
  conflictDialog?.close();
  if (!conflict) return;
  const where = conflict.source === "disk" ? "on disk" : "in another tab";
  const resolve = (keepMine) => () => tryCommand("resolve", { keep_mine: keepMine });
  conflictDialog = dialog(`${name} has changed ${where}`, [
    h("p", {}, "You have changes here too. Which text do you keep? Undo brings back the other."),
    h("div.sides", {}, h("div", {}, h("h3", {}, "Only here"), linesOnlyIn(text, conflict.text)), h("div", {}, h("h3", {}, `Only ${where}`), linesOnlyIn(conflict.text, text))),
    h("div.buttons", {}, button("Keep mine", resolve(true)), button(`Take the one ${where}`, resolve(false))),
  ], { mayEscape: false, classes: "wide" });
}

function drawAlert() {
  const download = () => h("a", { href: URL.createObjectURL(new Blob([typedText()])), download: state.document.name }).click();
  const stopped = ["The editor has stopped. Run ", h("code", {}, "loadpath edit"), " again: it takes up your unsaved changes. ", button("Download the text", download)];
  fill(byId("alert"), isConnected ? state.document.trouble : stopped);
  byId("alert").hidden = isConnected && !state.document.trouble;
}

export function showConnection(isUp) {
  isConnected = isUp;
  byId("text").readOnly = !isUp;
  drawAlert();
}

export function startFileBar() {
  for (const name of ["save", "undo", "redo"]) byId(name).onclick = () => tryCommand(name);
  byId("show-text").onclick = () => byId("show-text").setAttribute("aria-pressed", !document.body.classList.toggle("no-text"));
  addEventListener("beforeunload", (event) => hasUnsentText() && event.preventDefault());
  let isFirst = true;
  on("document", () => {
    const { name, path, revision, is_saved: isSaved, can_undo: canUndo, can_redo: canRedo, was_recovered: wasRecovered } = state.document;
    document.title = `${isSaved ? "" : "• "}${name} – loadpath`;
    document.body.dataset.revision = revision;
    Object.assign(byId("file-name"), { textContent: name, title: path });
    byId("file-state").textContent = isSaved ? "saved" : "not saved";
    byId("save").disabled = isSaved;
    byId("undo").disabled = !canUndo;
    byId("redo").disabled = !canRedo;
    if (isFirst && wasRecovered) toast("Your unsaved changes from last time are back.");
    isFirst = false;
    askAboutConflict();
    drawAlert();
  });
}
