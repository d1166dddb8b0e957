// Menus and sliders for a viewer, and the key to its colours. They follow whatever the viewer shows.

function keyItem(item) {
  if (typeof item === "string") return element("span", {}, item);
  const swatch = element("i", { className: item.length > 1 ? "lp-scale" : "" });
  swatch.style.background = item.length > 1 ? `linear-gradient(to right, ${item})` : item[0];
  return swatch;
}

const keyEntry = (items) => element("div", {}, ...items.map(keyItem));

class Controls {
  constructor(viewer, panel, legend) {
    this.viewer = viewer;
    const show = (changes) => viewer.show(changes);
    this.view = element("select", { name: "view", oninput: () => show({ view: this.view.selectedIndex }) });
    this.case = element("select", { name: "case", oninput: () => show({ case: viewer.scene.loads[this.case.selectedIndex - 1]?.[0] ?? null }) });
    this.magnify = element("input", { name: "magnify", type: "range", min: 0, max: 2, step: 0.05, oninput: () => show({ magnify: Number(this.magnify.value) }) });
    this.animate = element("input", { name: "animate", type: "checkbox", oninput: () => show({ animate: this.animate.checked }) });
    this.travel = element("div");
    const label = (...children) => element("label", {}, ...children);
    const menus = [label("Show ", this.view), label("Loads and supports ", this.case)];
    const options = [label("Magnify ", element("output"), this.magnify), label(this.animate, " Animate the mode")];
    panel.append(element("div", { className: "lp-controls" }, ...menus, ...options, this.travel));
    this.key = element("div", { className: "lp-key" });
    this.caption = element("p", { className: "lp-caption" });
    legend?.prepend(this.key, this.caption);
    viewer.on("change", () => this.#update());
    this.#update();
  }

  #fillMenus({ views, loads, axes }) {
    const titleOf = (view) => (view.group ? `${view.group}: ` : "") + view.title + (view.where && ["deflected", "plates"].includes(view.kind) ? ` (${view.where})` : "");
    this.view.replaceChildren(...views.map((view) => element("option", {}, titleOf(view))));
    this.case.replaceChildren(...["hidden", ...loads.map(([name]) => name)].map((name) => element("option", {}, name)));
    // A slider that is being dragged must outlive a new scene.
    const travels = JSON.stringify(axes.map((axis) => [axis.name, axis.travel]));
    if (travels === this.travels) return;
    this.travels = travels;
    this.sliders = axes.map(({ name, travel: [min, max] }) => {
      const oninput = (event) => this.viewer.show({ pose: { [name]: Number(event.target.value) } });
      return element("input", { className: "lp-axis", type: "range", min, max, step: "any", oninput });
    });
    this.travel.replaceChildren(...axes.map((axis, i) => element("label", {}, `${axis.name} `, element("output"), this.sliders[i])));
  }

  #update() {
    const { scene, state, shown, arrows, supports, masses } = this.viewer;
    if (scene !== this.scene) this.#fillMenus(scene);
    this.scene = scene;
    const view = scene.views[state.view];
    this.view.selectedIndex = state.view;
    this.view.parentElement.hidden = scene.views.length < 2;
    this.case.selectedIndex = scene.loads.findIndex(([name]) => name === state.case) + 1;
    this.case.parentElement.hidden = !scene.loads.length;
    this.magnify.value = state.magnify;
    this.magnify.parentElement.hidden = shown.magnified === undefined;
    this.magnify.previousElementSibling.value = shown.magnified ?? "";
    this.animate.checked = state.animate;
    this.animate.parentElement.hidden = !view.swings;
    const readings = scene.axes.map((axis, i) => {
      const reading = state.pose[axis.name];
      const text = axis.pivot === null ? amount(scene, reading, "length", 5) : `${figure(reading, 5)}°`;
      this.sliders[i].value = reading;
      this.sliders[i].previousElementSibling.value = text;
      return `${axis.name} ${text}`;
    });
    this.key.replaceChildren(...shown.key.map(keyEntry));
    const sentences = [
      view.group && `${view.group}: ${view.title}${view.case && view.case !== view.title ? `, under "${view.case}"` : ""}.`,
      shown.caption,
      arrows.length && `Arrows are the loads of "${state.case}", not to scale and without self-weight.`,
      supports.length && `▲ is a support${masses.length ? ", and brown is a mass" : ""}.`,
      readings.length && `Pose: ${readings.join(", ")}.`,
    ];
    this.caption.textContent = sentences.filter(Boolean).join(" ");
  }
}
