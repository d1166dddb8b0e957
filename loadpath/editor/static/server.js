// Speaking to the editor's server. Commands go one after another, so each acts on what the last has left.

import { toast } from "./dom.js";
import { select, state, update } from "./state.js";

const BASE = new URL("..", import.meta.url); // it holds the token
let queue = Promise.resolve();

export const address = (path) => new URL(path, BASE).href;
export const fileAddress = (name) => address(`files/${name.split("/").map(encodeURIComponent).join("/")}`);

export async function request(path, options) {
  const response = await fetch(address(path), options).catch(() => {
    throw new Error("The editor is not running.");
  });
  const reply = await response.json().catch(() => ({ error: { message: `The editor refused that (${response.status}).` } }));
  if (reply.error) throw new Error(reply.error.message);
  return reply;
}

// `given` may be a function, which is called when the command's turn comes. `first` sees the reply before the page does.
export function command(name, given = {}, first = () => {}) {
  const sent = queue.then(async () => {
    const body = JSON.stringify(typeof given === "function" ? given() : given);
    const reply = await request(`do/${name}`, { method: "POST", body, headers: { "Content-Type": "application/json" } });
    first(reply);
    receive("document", reply.document);
    return reply;
  });
  queue = sent.catch(() => {});
  return sent;
}

export const showError = (error) => toast(error.message, true);
export const tryCommand = (name, given) => command(name, given).catch(showError);

// Change the study. The operations are in drawing/operations.py.
export async function operate(operation, given, { selects = true } = {}) {
  const reply = await command("operate", () => ({ revision: state.document.revision, operation, arguments: given }));
  if (selects && reply.selected) select(reply.selected);
  toast(reply.note);
  return reply;
}

export const tryOperation = (...details) => operate(...details).catch(showError);

function receive(channel, message) {
  if (message.serial <= state[channel].serial) return;
  if (channel === "result" && (message.stage === "exact" || message.checks || message.scene)) {
    state.result = message;
    update("shown", message);
  }
  update(channel, message);
}

export function listen(onConnection) {
  const events = new EventSource(address("events"));
  for (const channel of ["document", "result", "run"]) {
    events.addEventListener(channel, (event) => receive(channel, JSON.parse(event.data)));
  }
  events.onopen = () => onConnection(true);
  events.onerror = () => onConnection(false);
}
