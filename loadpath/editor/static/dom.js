// Making elements, messages and dialogs. Text is only ever added as text, so nothing that a user typed becomes markup.

const TOAST_TIME = 7000; // ms

export const byId = (id) => document.getElementById(id);

// `tag` may have classes, as "button.primary". A property with a hyphen is an attribute. Empty children are left out.
export function h(tag, properties, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes.filter(Boolean));
  fill(element, ...children);
  for (const [key, value] of Object.entries(properties ?? {})) {
    if (value === undefined) continue;
    if (key.includes("-")) element.setAttribute(key, value);
    else element[key] = value;
  }
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child instanceof Node || (child && typeof child === "string")));
}

export const button = (text, onclick, classes = "", title = undefined) => h(`button.${classes}`, { type: "button", onclick, title }, text);
export const labelled = (text, control) => h("label", {}, h("span", {}, text), control);
export const tick = (control, text) => h("label.tick", {}, Object.assign(control, { type: "checkbox" }), text);

// An option is a value, or a value and its text.
export function menu(options, value, properties = {}) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  return h("select", { ...properties, value }, pairs.map(([key, text]) => h("option", { value: key }, String(text))));
}

let toastTimer;
export function toast(text, isError = false) {
  Object.assign(byId("toast"), { textContent: text, hidden: !text, className: isError ? "fail" : "" });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), TOAST_TIME);
}

// A modal dialog. Without `mayEscape`, only its own buttons close it.
export function dialog(title, content, { mayEscape = true, classes = "" } = {}) {
  const element = h(`dialog.${classes}`, { "aria-label": title, onclose: () => element.remove() }, h("h2", {}, title), content);
  if (!mayEscape) element.setAttribute("closedby", "none");
  element.oncancel = (event) => mayEscape || event.preventDefault();
  document.body.append(element);
  element.showModal();
  return element;
}

// A dialog that stays open, with the error in it, until `act` succeeds.
export function ask(title, content, verb, act) {
  const fault = h("p.fail");
  const onsubmit = (event) => {
    event.preventDefault();
    Promise.resolve().then(act).then(() => opened.close(), (error) => (fault.textContent = error.message));
  };
  const buttons = h("div.buttons", {}, button("Cancel", () => opened.close()), h("button.primary", {}, verb));
  const opened = dialog(title, h("form", { onsubmit }, content, fault, buttons));
  opened.querySelector("input")?.select();
}

// A panel that is drawn afresh whenever its data changes, without taking the focus, the typing or a click from the user.
export function panel(element, content) {
  let isPressed = false;
  let isDue = false;
  const draw = () => {
    isDue = isPressed;
    if (isDue) return;
    const focused = element.contains(document.activeElement) ? document.activeElement : null;
    const { scrollTop } = element;
    const { value, selectionStart, selectionEnd } = focused ?? {};
    const wasTypedIn = focused?.type === "text" && value !== focused.committed;
    if (focused) focused.onblur = null;
    fill(element, content());
    element.scrollTop = scrollTop;
    const again = focused?.name && [...element.querySelectorAll("[name]")].find((control) => control.name === focused.name);
    if (!again) return;
    again.focus({ preventScroll: true });
    if (wasTypedIn) again.value = value;
    if (again.type === "text") again.setSelectionRange(selectionStart, selectionEnd);
  };
  element.addEventListener("pointerdown", (event) => (isPressed = event.target.tagName !== "SELECT"));
  for (const name of ["pointerup", "pointercancel"]) {
    addEventListener(name, () => setTimeout(() => {
      isPressed = false;
      if (isDue) draw();
    }));
  }
  return draw;
}
