// The keyboard.

import { byId } from "./dom.js";
import { tryCommand } from "./server.js";
import { stepBack, tool } from "./tools/toolbar.js";
import { deleteSelection, selectAll } from "./tools/transforms.js";

function onKey(event) {
  if (document.querySelector("dialog[open]")) return;
  const { target } = event;
  const key = event.key.toLowerCase();
  const isBox = target.matches("input[type=text], input[type=number]");
  const isIdleDimension = target === tool.typesInto && !target.value;
  const isTyping = (isBox && !isIdleDimension) || target === byId("text");
  // A box keeps its own undo only for what has not been handed on. The text's undo is the study's.
  const hasOwnUndo = isBox && !isIdleDimension && target.value !== target.committed;
  const act = (action) => {
    event.preventDefault();
    action();
  };

  if (event.ctrlKey || event.metaKey) {
    if (key === "s") act(() => (target.onblur?.(), tryCommand("save")));
    else if (key === "z" && !hasOwnUndo) act(() => tryCommand(event.shiftKey ? "redo" : "undo"));
    else if (key === "y" && !hasOwnUndo) act(() => tryCommand("redo"));
    else if (key === "a" && !isTyping) act(selectAll);
  } else if (key === "escape" && (!isTyping || target === tool.typesInto)) stepBack();
  else if (isTyping || target.matches("select")) return;
  else if (key === "delete" || (key === "backspace" && !tool.typesInto)) deleteSelection();
  else if (/^[\w.(-]$/.test(event.key)) tool.typesInto?.focus();
}

export function startKeys() {
  addEventListener("keydown", onKey);
  // The canvas takes no focus, so a click on it would leave the keys with the last box or menu.
  byId("view").addEventListener("pointerdown", () => document.activeElement.blur());
}
