// The study's text. A clear text box lies over a coloured copy, which also marks the selection and the error.

import { byId, h } from "./dom.js";
import { command, showError } from "./server.js";
import { currentError, entryOf, isSelected, on, samePath, select, startsWith, state } from "./state.js";

const TOKEN = /("(?:[^"\\]|\\.)*"|'[^']*')|(#.*)|(^\s*\[\[?[^\]=,]*\]\]?(?=\s*(?:#|$)))|((?<![\w.])-?\d[\d._]*)/g;
const TOKEN_CLASSES = ["string", "comment", "heading", "number"];
const MAX_COLOURED = 5000; // lines

const box = byId("text");
const coloured = byId("coloured");
let drawnLines = [];
let base = { text: "", revision: -1 }; // the server's text that the box was last given, or gave
let isSending = false;

export const typedText = () => box.value;
export const hasUnsentText = () => box.value !== base.text;

function lineElement(line, isPlain) {
  const pieces = [];
  let end = 0;
  for (const match of isPlain ? [] : line.matchAll(TOKEN)) {
    const kind = TOKEN_CLASSES[match.slice(1).findIndex(Boolean)];
    pieces.push(line.slice(end, match.index), h(`span.${kind}`, {}, match[0]));
    end = match.index + match[0].length;
  }
  return h("div", {}, pieces, line.slice(end));
}

// Only the lines between the first and the last that differ are made again.
function colour() {
  const lines = box.value.split("\n");
  const shorter = Math.min(lines.length, drawnLines.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && lines[head] === drawnLines[head]) head++;
  while (tail < shorter - head && lines.at(-1 - tail) === drawnLines.at(-1 - tail)) tail++;
  for (let count = drawnLines.length - head - tail; count > 0; count--) coloured.children[head].remove();
  const fresh = document.createDocumentFragment();
  for (const line of lines.slice(head, lines.length - tail)) fresh.append(lineElement(line, lines.length > MAX_COLOURED));
  coloured.insertBefore(fresh, coloured.children[head] ?? null);
  drawnLines = lines;
}

// Each change goes to the server at once, or as soon as the one before it has arrived.
function send() {
  if (isSending || !hasUnsentText()) return;
  isSending = true;
  let text;
  const given = () => ({ text: (text = box.value), revision: base.revision });
  command("type", given, (reply) => (base = { text, revision: reply.document.revision })).then(
    () => {
      isSending = false;
      if (hasUnsentText()) send();
      else follow();
    },
    (error) => {
      isSending = false;
      showError(error);
    },
  );
}

function follow() {
  const { text, revision } = state.document;
  if (isSending || hasUnsentText()) return;
  base = { text, revision };
  if (box.value !== text) {
    const { selectionStart } = box;
    box.value = text;
    box.setSelectionRange(selectionStart, selectionStart);
    colour();
  }
  mark();
}

// The lines of a key, or else of the nearest table that holds it.
function linesOf(path) {
  const around = state.document.lines.filter(([other]) => startsWith(path, other));
  return around.sort((a, b) => b[0].length - a[0].length)[0]?.slice(1) ?? [];
}

function mark() {
  for (const line of coloured.querySelectorAll(".selected, .faulty")) line.className = "";
  const paint = ([first, last], name) => {
    for (let line = first; line <= last; line++) coloured.children[line - 1]?.classList.add(name);
  };
  for (const [path, ...lines] of state.document.lines) if (isSelected(path)) paint(lines, "selected");
  const error = currentError();
  if (error && !error.isUnfinished && state.shown.revision === base.revision) paint(error.line ? [error.line, error.line] : linesOf(error.path), "faulty");
}

export function showLine(number) {
  const line = coloured.children[number - 1];
  const pane = byId("text-pane");
  if (!line || (line.offsetTop > pane.scrollTop && line.offsetTop < pane.scrollTop + pane.clientHeight - 100)) return;
  pane.scrollTo({ top: line.offsetTop - pane.clientHeight / 3, left: 0 });
}

function selectAtCaret() {
  if (hasUnsentText()) return;
  const line = box.value.slice(0, box.selectionStart).split("\n").length;
  const around = state.document.lines.filter(([, first, last]) => first <= line && line <= last).at(-1);
  const entry = around ? entryOf(around[0]) : [];
  const isWholeList = ["nodes", "supports", "variables", "parameters", "members"].some((key) => samePath(entry, [key]));
  if (!isSelected(entry)) select(entry.length && !isWholeList ? [entry] : [], "text");
}

export function startTextPane() {
  box.addEventListener("input", () => {
    colour();
    send();
  });
  box.addEventListener("click", selectAtCaret);
  box.addEventListener("keyup", (event) => /^(Arrow|Page)/.test(event.key) && selectAtCaret());
  // The pane scrolls, and the box is as large as its text. A browser may still nudge the box to follow the caret.
  box.addEventListener("scroll", () => box.scrollTo(0, 0));
  on("document", follow);
  on("shown", mark);
  on("selection", (cause) => {
    mark();
    if (cause !== "text" && state.selection.length) showLine(linesOf(state.selection.at(-1))[0]);
  });
  colour();
}
