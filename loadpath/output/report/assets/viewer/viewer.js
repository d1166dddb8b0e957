// The 3D viewer. scene.py writes what it shows, and docs/reference/viewer.md describes its methods.

const PERIOD = 1500; // ms, of an animated mode
const MAX_LABELS = 12;
const PICK_RADIUS = 10; // pixels
const NOTHING = { meshes: [], parts: [], axes: [], pose: [], checks: [], loads: [], supports: [], masses: [], colours: { scale: FIELD }, views: [{ kind: "utilisation", title: "Parts" }] };

// What a view is known by from one scene to the next. A mode's title holds its frequency, and so will not do.
function viewKeys(scene) {
  const names = scene.views.map((view) => JSON.stringify([view.kind, view.group, view.kind === "mode" ? "" : view.case]));
  return names.map((name, index) => name + names.slice(0, index).filter((other) => other === name).length);
}

class Viewer {
  // With `scrolls`, the wheel and an upright swipe are left to the page.
  constructor(host, { scrolls = false } = {}) {
    this.handlers = {};
    this.stage = new Stage(host, scrolls, {
      rendered: () => this.#rendered(),
      pivot: (event) => this.pick(event.clientX, event.clientY).point ?? this.centre,
      pointer: (kind, event) => this.#pointer(kind, event),
    });
    this.signs = new Signs(this.stage);
    this.tip = element("div", { className: "lp-tip", hidden: true });
    const button = (text, onclick) => element("button", { type: "button", onclick }, text);
    const looks = Object.entries({ Iso: "iso", Front: "front", Side: "right", Top: "top" }).map(([text, name]) => button(text, () => this.look(name)));
    this.stage.frame.append(this.tip, element("div", { className: "lp-looks" }, ...looks, button("Fit", () => this.fit())));
    const animate = !matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.state = { view: 0, case: undefined, pose: {}, magnify: 1, animate, colours: null };
    Object.assign(this, { marked: null, highlighted: [], markers: [], lines: [], grid: null, ghost: null, isFramed: false });
    this.setScene(null);
  }

  on(name, handler) {
    (this.handlers[name] ??= []).push(handler);
    return this;
  }

  #emit(name, ...details) {
    return (this.handlers[name] ?? []).map((handler) => handler(...details)).includes(true);
  }

  setScene(given) {
    const scene = given ?? NOTHING;
    if (this.machine) discard(this.machine.group);
    this.scene = scene;
    this.machine = new Machine(scene);
    this.stage.world.add(this.machine.group);
    const { state } = this;
    // The view that was asked for comes back with the first scene that has it again.
    state.view = Math.max(viewKeys(scene).indexOf(this.wantedView), 0);
    if (state.case !== null && !this.#hasCase(state.case)) state.case = scene.case;
    state.pose = { ...Object.fromEntries(scene.pose), ...state.pose };
    this.#follow(scene.views[state.view]);
    this.#measure();
    this.#arrange();
    if (!this.isFramed && scene.parts.length) {
      this.isFramed = true;
      this.look(this.#firstDirection());
    }
  }

  setOverlay(scene, changed = []) {
    if (this.ghost) discard(this.ghost.group);
    this.ghost = scene && new Machine(scene);
    this.ghost?.makeGhost(changed);
    if (this.ghost) this.stage.world.add(this.ghost.group);
    this.#measure();
    this.#arrange();
  }

  // A solved shape belongs to one case and one pose, so it is never shown with another.
  show(changes) {
    const { state, scene } = this;
    const before = scene.views[state.view];
    Object.assign(state, changes, { pose: { ...state.pose, ...changes.pose } });
    if (changes.view === undefined && changes.pose) state.view = 0;
    else if (changes.view === undefined && changes.case && changes.case !== before.case) {
      state.view = scene.views.findIndex((view) => view.kind === "deflected" && view.kind === before.kind && view.case === changes.case);
    }
    state.view = scene.views[state.view] ? Number(state.view) : 0;
    if (changes.view !== undefined || scene.views[state.view] !== before) this.wantedView = viewKeys(scene)[state.view];
    this.#follow(scene.views[state.view]);
    this.#arrange();
  }

  showCheck(index, { fade = true } = {}) {
    const check = this.scene.checks[index];
    const { parts, part, at, moves } = check;
    this.marked = { parts, part, at, moves, fade, check, text: `${check.name}, ${check.utilisation}` };
    const showsCase = this.state.case !== null && this.#hasCase(check.case);
    this.show({ view: fade ? check.view : 0, pose: Object.fromEntries(check.pose), ...(showsCase && { case: check.case }) });
  }

  mark(marked) {
    this.marked = marked && { ...marked, parts: marked.parts ?? [] };
    this.#paint();
    this.#emit("change");
  }

  highlight(names) {
    this.highlighted = names ?? [];
    this.#paint();
  }

  setMarkers(markers) {
    this.markers = markers;
    this.#drawSigns();
  }

  setLines(lines) {
    this.lines = lines;
    this.#drawSigns();
  }

  setGrid(grid) {
    if (this.grid) discard(this.grid.lines);
    this.grid = grid && { origin: [0, 0, 0], normal: [0, 0, 1], size: 2000, ...grid, lines: gridOf(grid) };
    if (this.grid) this.stage.world.add(this.grid.lines);
    this.#measure();
    this.stage.redraw();
  }

  get direction() { return this.stage.back; }

  look(direction) {
    this.stage.look(direction);
    this.fit();
  }

  fit(extraPoints = []) {
    const points = [...this.reach, ...this.arrows.map((arrow) => arrow.tail), ...this.markers.map((marker) => marker.at), ...extraPoints];
    if (points.length) this.stage.fit(points);
  }

  project(point) {
    const box = this.stage.measure();
    const pixel = this.stage.pixelOf(point);
    const depth = dot(minus(this.stage.target, point), this.direction); // mm beyond the middle of the view
    return { ...pixel, depth, clientX: box.left + pixel.x, clientY: box.top + pixel.y, visible: this.signs.isInView(pixel) };
  }

  ray(clientX, clientY) {
    const { origin, direction } = this.stage.ray(clientX, clientY).ray;
    return { origin: origin.toArray(), direction: direction.toArray() };
  }

  pick(clientX, clientY) {
    const [nearest] = this.stage.ray(clientX, clientY).intersectObjects(this.shown.surfaces.map((surface) => surface.faces));
    const part = nearest && !this.shown.own ? this.machine.parts.get(nearest.object.name) : null;
    const hit = { marker: this.#nearest(this.markers, clientX, clientY)?.id ?? null, part: part?.name ?? null, point: null, distance: null, onAxis: null };
    hit.onPlane = this.grid && this.onPlane(clientX, clientY, this.grid.origin, this.grid.normal);
    if (!nearest) return hit;
    // A bent part is picked where it is drawn, and gives the same point of its surface at rest.
    const { drawn, rest } = part?.surface ?? this.shown.own;
    const face = [nearest.face.a, nearest.face.b, nearest.face.c];
    const shares = THREE.Triangle.getBarycoord(nearest.point, ...face.map((index) => new THREE.Vector3(...pointIn(drawn, index))), new THREE.Vector3()).toArray();
    hit.point = face.reduce((sum, index, corner) => plus(sum, pointIn(rest, index), shares[corner]), [0, 0, 0]);
    if (this.shown.stress) hit.stress = dot(shares, face.map((index) => this.shown.stress[index]));
    if (part?.ends) {
      const [start, end] = part.ends.map(part.place);
      const along = unit(minus(end, start));
      hit.distance = clamped(dot(minus(hit.point, start), along), 0, length(minus(end, start)));
      hit.onAxis = plus(start, along, hit.distance);
    }
    return hit;
  }

  // Null if the plane is seen edge on.
  onPlane(clientX, clientY, origin, normal) {
    const point = this.stage.under(clientX, clientY);
    const slope = dot(this.direction, normal);
    return Math.abs(slope) < 0.01 * length(normal) ? null : plus(point, this.direction, dot(minus(origin, point), normal) / slope);
  }

  // The point of the line that looks nearest to the pointer.
  onLine(clientX, clientY, origin, direction) {
    const seen = plus(direction, this.direction, -dot(direction, this.direction));
    if (length(seen) < 0.01 * length(direction)) return origin;
    return plus(origin, direction, dot(minus(this.stage.under(clientX, clientY), origin), seen) / dot(seen, seen));
  }

  #nearest(marks, clientX, clientY) {
    const box = this.stage.measure();
    const gaps = marks.map((mark) => this.stage.pixelOf(mark.at)).map(({ x, y }) => Math.hypot(box.left + x - clientX, box.top + y - clientY));
    return marks[gaps.indexOf(gaps.reduce((a, b) => Math.min(a, b), PICK_RADIUS))];
  }

  #hasCase(name) {
    return this.scene.loads.some(([other]) => other === name);
  }

  #follow(view) {
    const { state, scene } = this;
    const pose = view.pose ? Object.fromEntries(view.pose) : state.pose;
    state.pose = Object.fromEntries(scene.axes.map((axis) => [axis.name, clamped(readingOf(axis, pose), ...axis.travel)]));
    if (view.pose && state.case !== null) state.case = view.case;
  }

  // The whole travel is measured, so that the picture and its arrows hold still as the axes move.
  #measure() {
    const { scene, state } = this;
    const travels = scene.axes.flatMap((axis) => [0, 0.25, 0.5, 0.75, 1].map((share) => ({ ...state.pose, [axis.name]: axis.travel[0] + share * (axis.travel[1] - axis.travel[0]) })));
    const solved = scene.axes.length ? scene.views.filter((view) => view.pose).map((view) => Object.fromEntries(view.pose)) : [];
    const marks = [...scene.supports, ...scene.masses, ...scene.loads.flatMap(([, arrows]) => arrows)];
    this.reach = [state.pose, ...travels, ...solved].flatMap((pose) => [...this.machine.reach(pose), ...marks.map((mark) => posedMark(mark, scene.axes, pose).at)]);
    this.reach = this.reach.concat(this.ghost?.reach(state.pose) ?? []);
    const [low, high] = this.reach.length ? bounds(this.reach) : [[0, 0, 0], [1000, 1000, 1000]];
    this.centre = scaled(plus(low, high), 0.5);
    this.size = length(minus(high, low));
    const gridReach = this.grid ? this.grid.size + length(minus(this.grid.origin, this.centre)) : 0;
    this.stage.extent = { centre: this.centre, size: Math.max(this.size, gridReach) };
  }

  // A machine is first seen from the side that its loads are on.
  #firstDirection() {
    const meanY = (marks) => marks.reduce((sum, mark) => sum + mark.at[1] / marks.length, 0);
    const loads = this.scene.loads.flatMap(([, arrows]) => arrows);
    const isBehind = this.scene.supports.length && loads.length && meanY(loads) - meanY(this.scene.supports) > 0.04 * this.size;
    return [0.62, isBehind ? 1 : -1, 0.5];
  }

  #arrange() {
    const { scene, state, machine, stage } = this;
    const view = scene.views[state.view];
    machine.arrange(state.pose, view.moved);
    this.ghost?.arrange(state.pose);
    if (this.shown?.own) discard(this.shown.own.group);
    this.shown = viewOf(scene, machine, state, this.size);
    if (this.shown.own) stage.world.add(this.shown.own.group);
    for (const surface of machine.surfaces) surface.faces.visible = !this.shown.own;
    this.swingStart = view.swings && state.animate ? performance.now() : null;
    this.#displace(this.shown.times ?? 0);
    this.#placeActions();
    this.#paint();
    this.#emit("change");
  }

  #displace(times) {
    this.times = times;
    for (const surface of this.shown.surfaces) surface.displace(times);
  }

  #placeActions() {
    const { scene, state, size } = this;
    const posed = (marks) => (state.case === null ? [] : marks).map((mark) => posedMark(mark, scene.axes, state.pose));
    this.supports = posed(scene.supports);
    this.masses = posed(scene.masses);
    this.arrows = posed(scene.loads.find(([name]) => name === state.case)?.[1] ?? []);
    // An arrow stands on the outside of its part, where its head can be seen.
    for (const arrow of this.arrows) {
      const part = this.machine.parts.get(arrow.part);
      const depth = part ? depthIn(bounds(part.box.map(part.place)), arrow.at, scaled(arrow.direction, -1)) : 0;
      arrow.tip = plus(arrow.at, arrow.direction, -Math.min(depth, ARROW * size));
      arrow.tail = plus(arrow.tip, arrow.direction, -ARROW * size * (arrow.share ?? 1));
    }
    if (this.actions) discard(this.actions);
    this.actions = new THREE.Group();
    for (const arrow of this.arrows) this.actions.add(arrowOf(arrow, size));
    for (const mass of this.masses) this.actions.add(massOf(mass, size, placement(mass.part, scene.axes, state.pose)));
    this.stage.world.add(this.actions);
  }

  #markedParts() {
    return (this.marked?.parts ?? []).map((name) => this.machine.parts.get(name)).filter(Boolean);
  }

  #paint() {
    const { shown } = this;
    const marked = new Set(this.#markedParts());
    const isBent = shown.times !== undefined;
    const fades = this.marked?.fade && marked.size && !isBent && !shown.own;
    shown.own?.paint(shown.colours[0], { edgeOpacity: 0.25 });
    [...this.machine.parts.values()].forEach((part, index) => {
      let finish = isBent || shown.own ? { edge: PALE_EDGE } : {};
      if (fades && !marked.has(part)) finish = { edge: PALE_EDGE, opacity: 0.1, edgeOpacity: 0.4 };
      if (this.highlighted.includes(part.name)) finish = { edge: HIGHLIGHT, edgeOpacity: 1, glow: "#1a2438" };
      part.surface.paint(shown.own ? "white" : shown.colours[index], finish);
    });
    this.stage.redraw();
  }

  #rendered() {
    const { stage } = this;
    this.#drawSigns();
    const camera = String([stage.target, stage.back, stage.span, stage.drawnSize]);
    if (camera !== this.drawnCamera) this.#emit("camera");
    this.drawnCamera = camera;
    if (this.swingStart === null) return;
    // The pause leaves time for the rest of the page where WebGL runs in software.
    clearTimeout(this.swinging);
    this.swinging = setTimeout(() => {
      if (this.swingStart === null) return;
      this.#displace(this.shown.times * Math.cos((2 * Math.PI * (performance.now() - this.swingStart)) / PERIOD));
      stage.redraw();
    }, 25);
  }

  #drawSigns() {
    const { signs, stage } = this;
    stage.measure();
    const pixel = (point) => stage.pixelOf(point);
    const label = (at, rise, text, colour) => text && signs.isInView(at) && signs.label({ x: at.x, y: at.y - rise }, text, colour);
    signs.clear();
    signs.triad();
    for (const support of this.supports) signs.support(pixel(support.at));
    this.#drawMark();
    const labelled = this.arrows.filter((arrow) => arrow.text);
    for (const arrow of labelled.length > MAX_LABELS ? [] : labelled) label(pixel(arrow.tail), dot(arrow.direction, stage.up) > 0.3 ? -10 : 10, arrow.text, LOAD);
    for (const { from, to, colour = INK, width, dashed, text } of this.lines) {
      signs.line(pixel(from), pixel(to), colour, width, dashed);
      label(pixel(scaled(plus(from, to), 0.5)), 10, text, colour);
    }
    for (const { at, colour = INK, size, text } of this.markers) {
      signs.dot(pixel(at), colour, size);
      label(pixel(at), 15, text, colour);
    }
  }

  #drawMark() {
    if (!this.marked) return;
    const { signs, stage, marked } = this;
    const colour = marked.colour ?? INK;
    const parts = this.#markedParts();
    if (this.shown.times === undefined) {
      for (const part of parts) signs.outline(rows(part.surface.rest, 3).map((point) => stage.pixelOf(point)), colour);
    }
    if (!marked.at && !parts.length) return;
    const part = this.machine.parts.get(marked.part) ?? (marked.at ? null : parts[0]);
    const place = posedMark({ part: part?.name, at: marked.at ?? middleOf(part.box), moves: marked.moves }, this.scene.axes, this.state.pose);
    const pixel = stage.pixelOf(part ? plus(place.at, this.machine.movementOf(part, place.home), this.times) : place.at);
    if (!signs.isInView(pixel)) return;
    if (marked.text) signs.callout(pixel, marked.text, colour);
    if (marked.at) signs.dot(pixel, colour, 12);
  }

  #pointer(kind, event) {
    const hit = kind === "leave" ? { marker: null, part: null, point: null, distance: null, onAxis: null, onPlane: null } : this.pick(event.clientX, event.clientY);
    this.#explain(kind === "hover" || kind === "click" ? hit : null, event);
    return this.#emit(kind === "leave" ? "hover" : kind, hit, event);
  }

  #explain(hit, { clientX, clientY }) {
    const mark = hit && this.#nearest([...this.supports, ...this.masses, ...this.arrows.filter((arrow) => arrow.text)], clientX, clientY);
    const stress = hit?.stress === undefined ? "" : amount(this.scene, hit.stress, "stress");
    const text = mark?.text ?? this.machine.parts.get(hit?.part)?.text ?? stress;
    Object.assign(this.tip, { hidden: !text, textContent: text });
  }
}
