// What is drawn beside the parts: arrows and masses in 3D, and over the picture the signs that no part may hide.

const LOAD = "#7a1fa2";
const SUPPORT = "#0b7a3b";
const MASS = "#8a5a2b";
const INK = "#1d2b38";
const ARROW = 0.11; // of the machine's size
const LABEL_HEIGHT = 17; // pixels
const LETTER_WIDTH = 7; // pixels, on average

function solid(geometry, color, at, more = {}) {
  const mesh = new THREE.Mesh(geometry, new THREE.MeshLambertMaterial({ color, ...more }));
  mesh.position.set(...at);
  return mesh;
}

// An arrow from `tail` to `tip`, and a thin line on to the point that it acts at. A moment has two heads.
function arrowOf({ at, tip, tail, direction, heads }, size) {
  const head = Math.min(0.028 * size, 0.5 * length(minus(tip, tail)));
  const rod = (from, to, endRadius, startRadius) => {
    const mesh = solid(new THREE.CylinderGeometry(endRadius, startRadius, length(minus(to, from)), 12), LOAD, scaled(plus(from, to), 0.5));
    mesh.quaternion.setFromUnitVectors(new THREE.Vector3(0, 1, 0), new THREE.Vector3(...direction));
    return mesh;
  };
  const cones = Array.from({ length: heads }, (_, i) => rod(plus(tip, direction, -(i + 1) * head), plus(tip, direction, -i * head), 0, 0.3 * head));
  return new THREE.Group().add(rod(tail, plus(tip, direction, -head), 0.002 * size, 0.002 * size), rod(tip, at, 0.0006 * size, 0.0006 * size), ...cones);
}

// A box of its size, if it has one. Or else a ball, which shows through the member that it is often inside.
function massOf(mark, size, place) {
  const hasSize = mark.size.some(Boolean);
  const geometry = hasSize ? new THREE.BoxGeometry(...mark.size.map((side) => side || 0.004 * size)) : new THREE.SphereGeometry(0.011 * size, 16, 12);
  const sides = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map((side) => new THREE.Vector3(...minus(place(side), place([0, 0, 0]))));
  geometry.applyMatrix4(new THREE.Matrix4().makeBasis(...sides));
  return solid(geometry, MASS, mark.at, { transparent: true, opacity: hasSize ? 0.22 : 0.8, depthWrite: false, depthTest: hasSize });
}

function gridOf({ origin = [0, 0, 0], normal = [0, 0, 1], step = 100, size = 2000 }) {
  const first = across(unit(normal));
  const second = cross(unit(normal), first);
  const count = clamped(Math.ceil(size / step), 1, 200);
  const points = [];
  for (let line = -count; line <= count; line++) {
    for (const [along, aside] of [[first, second], [second, first]]) {
      for (const end of [-count, count]) points.push(...plus(plus(origin, aside, line * step), along, end * step));
    }
  }
  const geometry = new THREE.BufferGeometry().setAttribute("position", new THREE.Float32BufferAttribute(points, 3));
  return new THREE.LineSegments(geometry, new THREE.LineBasicMaterial({ color: "#dde3e9", depthWrite: false }));
}

// An SVG picture over the canvas, drawn afresh whenever the canvas is. Its text is only ever text.
class Signs {
  constructor(stage) {
    this.stage = stage;
    this.picture = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    stage.frame.append(this.picture);
  }

  clear() {
    const { width, height } = this.stage.shown;
    this.picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.picture.replaceChildren();
    this.labels = [];
  }

  add(tag, attributes, text = "") {
    const shape = document.createElementNS(this.picture.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
    shape.textContent = text;
    return this.picture.appendChild(shape);
  }

  line(from, to, stroke, width = 2, dashed = false) {
    this.add("line", { x1: from.x, y1: from.y, x2: to.x, y2: to.y, stroke, "stroke-width": width, "stroke-dasharray": dashed ? "6 4" : "none" });
  }

  dot({ x, y }, fill, size = 9) {
    this.add("circle", { cx: x, cy: y, r: size / 2, fill, stroke: "white", "stroke-width": 1.5 });
  }

  support({ x, y }) {
    this.add("path", { d: `M${x} ${y}l6 10h-12z`, fill: SUPPORT, stroke: "white", class: "lp-support" });
  }

  outline(pixels, stroke) {
    const points = hull(pixels).map(({ x, y }) => `${x},${y}`).join(" ");
    this.add("polygon", { points, fill: "none", stroke, "stroke-width": 2.5, "stroke-linejoin": "round", class: "lp-outline" });
  }

  isInView({ x, y }) {
    return x >= 0 && y >= 0 && x <= this.stage.shown.width && y <= this.stage.shown.height;
  }

  // Text centred near a pixel: within the picture, and moved up or down clear of the labels before it.
  label(near, whole, fill, kind = "") {
    const { width, height } = this.stage.shown;
    const room = Math.floor((width - 16) / LETTER_WIDTH);
    const text = whole.length > room ? `${whole.slice(0, room - 1)}…` : whole;
    const half = (LETTER_WIDTH * text.length) / 2 + 3;
    const x = clamped(near.x, half, width - half);
    const isFree = (y) => this.labels.every((other) => Math.abs(other.x - x) > other.half + half || Math.abs(other.y - y) >= LABEL_HEIGHT - 2);
    const heights = [0, -1, 1, -2, 2, -3, 3].map((lines) => clamped(near.y + lines * LABEL_HEIGHT, 10, height - 10));
    const y = heights.find(isFree) ?? heights[0];
    this.labels.push({ x, y, half });
    return { x, y, shape: this.add("text", { x, y, fill, class: kind }, text) };
  }

  // A boxed label on a leader. It hangs below its point, as the loads' stand above theirs.
  callout(pixel, text, colour) {
    const side = pixel.x > this.stage.shown.width / 2 ? 1 : -1;
    const placed = this.label({ x: pixel.x + 70 * side, y: pixel.y + 46 }, text, colour, "lp-callout");
    const box = placed.shape.getBBox();
    this.line(pixel, placed, colour, 1.5);
    this.add("rect", { x: box.x - 5, y: box.y - 2, width: box.width + 10, height: box.height + 4, rx: 3, fill: "white", stroke: colour });
    this.picture.append(placed.shape);
  }

  triad() {
    const { right, up, shown } = this.stage;
    const origin = { x: 34, y: shown.height - 34 };
    ["#c0392b", "#0b7a3b", "#1f5fa8"].forEach((colour, axis) => {
      if (Math.hypot(right[axis], up[axis]) < 0.1) return;
      const end = (pixels) => ({ x: origin.x + pixels * right[axis], y: origin.y - pixels * up[axis] });
      this.line(origin, end(18), colour, 1.5);
      this.add("text", { ...end(26), fill: colour }, "XYZ"[axis]);
    });
  }
}
