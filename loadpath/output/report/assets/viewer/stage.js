// The canvas, its orthographic camera, and the mouse and fingers that move it. Z is up.
// three.js's OrbitControls is not used: it cannot leave a swipe to the page, a drag to the editor, or zoom on the pointer.

const DIRECTIONS = { iso: [0.62, -1, 0.5], top: [0, 0, 1], front: [0, -1, 0], back: [0, 1, 0], right: [1, 0, 0], left: [-1, 0, 0] };
const CLICK_SLACK = 4; // pixels that a press may move and still be a click
const ORBIT_RATE = 0.008; // radians for each pixel
const FIT_MARGIN = 26; // pixels

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

class Stage {
  // `listener` has rendered(), pivot(event), and pointer(kind, event), which returns true to take a drag.
  constructor(host, scrolls, listener) {
    // WebGL forgets a picture once it is on the screen, and would print an empty frame.
    this.renderer = new THREE.WebGLRenderer({ antialias: true, preserveDrawingBuffer: true });
    this.renderer.setClearColor("white");
    this.canvas = this.renderer.domElement;
    this.listener = listener;
    this.world = new THREE.Scene();
    this.camera = new THREE.OrthographicCamera();
    this.target = [0, 0, 0];
    this.span = 2000; // mm across the shorter side of the canvas
    this.extent = { centre: [0, 0, 0], size: 2000 }; // of what must not be clipped
    this.lamp = new THREE.DirectionalLight("white", 0.46);
    this.world.add(new THREE.AmbientLight("white", 0.62), this.lamp);
    this.frame = element("div", { className: scrolls ? "lp-stage lp-scrolls" : "lp-stage" }, this.canvas);
    host.append(this.frame);
    this.look("iso");
    this.listen(scrolls);
    // A view that nobody has moved stays fitted, as when a phone is turned or a hidden frame is shown.
    new ResizeObserver(() => (this.fitted ? this.fit(this.fitted) : this.redraw())).observe(this.frame);
    this.canvas.addEventListener("webglcontextrestored", () => this.redraw());
  }

  get width() { return this.frame.clientWidth || 1; }
  get height() { return this.frame.clientHeight || 1; }
  get mmPerPixel() { return this.span / Math.min(this.width, this.height); }

  look(direction) {
    const [x, y, z] = unit(DIRECTIONS[direction] ?? direction);
    this.turn(x || y ? Math.atan2(y, x) : -Math.PI / 2, Math.asin(z));
  }

  turn(azimuth, elevation) {
    this.azimuth = azimuth;
    this.elevation = clamped(elevation, -Math.PI / 2, Math.PI / 2);
    const level = Math.cos(this.elevation);
    this.back = [level * Math.cos(azimuth), level * Math.sin(azimuth), Math.sin(this.elevation)];
    this.right = [-Math.sin(azimuth), Math.cos(azimuth), 0];
    this.up = cross(this.back, this.right);
    this.redraw();
  }

  fit(points) {
    this.fitted = points;
    const axes = [this.right, this.up, this.back];
    const [low, high] = bounds(points.map((point) => axes.map((axis) => dot(point, axis))));
    this.target = axes.reduce((sum, axis, i) => plus(sum, axis, (low[i] + high[i]) / 2), [0, 0, 0]);
    const needed = [this.width, this.height].map((pixels, i) => (high[i] - low[i]) / Math.max(pixels - 2 * FIT_MARGIN, pixels / 2));
    this.span = Math.max(...needed) * Math.min(this.width, this.height) || this.span;
    this.redraw();
  }

  // In pixels from the top left corner of the canvas.
  pixelOf(point) {
    const offset = scaled(minus(point, this.target), 1 / this.shown.mmPerPixel);
    return { x: this.shown.width / 2 + dot(offset, this.right), y: this.shown.height / 2 - dot(offset, this.up) };
  }

  // Reading the canvas's size makes the browser lay the page out, so it is read once for many points.
  measure() {
    this.shown = { width: this.width, height: this.height, mmPerPixel: this.mmPerPixel };
    return this.frame.getBoundingClientRect();
  }

  // The point under the pointer that is as deep as the target.
  under(clientX, clientY) {
    const box = this.measure();
    const x = (clientX - box.left - this.shown.width / 2) * this.shown.mmPerPixel;
    const y = (box.top + this.shown.height / 2 - clientY) * this.shown.mmPerPixel;
    return plus(plus(this.target, this.right, x), this.up, y);
  }

  get depth() { return length(minus(this.target, this.extent.centre)) + 2 * this.extent.size + this.span; }

  ray(clientX, clientY) {
    const origin = plus(this.under(clientX, clientY), this.back, this.depth);
    return new THREE.Raycaster(new THREE.Vector3(...origin), new THREE.Vector3(...scaled(this.back, -1)));
  }

  // Make a change to the camera, and leave a point where it was on the screen.
  about(point, change) {
    const [x, y] = [this.right, this.up].map((axis) => dot(minus(point, this.target), axis) / this.span);
    change();
    this.fitted = null;
    this.target = plus(plus(point, this.right, -x * this.span), this.up, -y * this.span);
    this.redraw();
  }

  zoom(clientX, clientY, factor) {
    this.about(this.under(clientX, clientY), () => (this.span = clamped(this.span / factor, 0.1, 1e7)));
  }

  pan(dx, dy) {
    this.fitted = null;
    this.target = plus(plus(this.target, this.right, -dx * this.mmPerPixel), this.up, dy * this.mmPerPixel);
    this.redraw();
  }

  redraw() {
    this.pending ||= requestAnimationFrame(() => this.render());
  }

  render() {
    cancelAnimationFrame(this.pending);
    this.pending = 0;
    this.measure();
    const { width, height, mmPerPixel } = this.shown;
    const size = `${width} ${height} ${devicePixelRatio}`;
    if (size !== this.drawnSize) this.renderer.setDrawingBufferSize(width, height, Math.min(devicePixelRatio, 2));
    this.drawnSize = size;
    const [x, y] = [width, height].map((pixels) => (pixels * mmPerPixel) / 2);
    Object.assign(this.camera, { left: -x, right: x, top: y, bottom: -y, near: 0, far: 2 * this.depth });
    this.camera.position.set(...plus(this.target, this.back, this.depth));
    this.camera.up.set(...this.up);
    this.camera.lookAt(...this.target);
    this.camera.updateProjectionMatrix();
    this.lamp.position.set(...plus(plus(this.back, this.up, 0.9), this.right, -0.1));
    this.renderer.render(this.world, this.camera);
    this.listener.rendered();
  }

  listen(scrolls) {
    const { canvas, listener } = this;
    const pointers = new Map();
    let press = null;
    canvas.addEventListener("pointerdown", (event) => {
      pointers.set(event.pointerId, [event.clientX, event.clientY]);
      canvas.setPointerCapture(event.pointerId);
      if (pointers.size === 1) press = { event, action: "" };
      else if (press.action !== "drag") press.action = "pinch";
    });
    canvas.addEventListener("pointermove", (event) => {
      const before = pointers.get(event.pointerId);
      if (!before) return void listener.pointer("hover", event);
      const [dx, dy] = [event.clientX - before[0], event.clientY - before[1]];
      if (!press.action && Math.hypot(dx, dy) < CLICK_SLACK) return;
      press.action ||= this.actionOf(press);
      pointers.set(event.pointerId, [event.clientX, event.clientY]);
      if (press.action === "drag") listener.pointer("drag", event);
      else if (press.action === "pan") this.pan(dx, dy);
      else if (press.action === "orbit") this.about(press.pivot, () => this.turn(this.azimuth - dx * ORBIT_RATE, this.elevation + dy * ORBIT_RATE));
      else if (pointers.size === 2) {
        const [x, y] = [...pointers].find(([id]) => id !== event.pointerId)[1];
        const gap = (from) => Math.max(Math.hypot(from[0] - x, from[1] - y), 1);
        this.pan(dx / 2, dy / 2);
        this.zoom((x + event.clientX) / 2, (y + event.clientY) / 2, gap([event.clientX, event.clientY]) / gap(before));
      }
    });
    const release = (event) => {
      if (!pointers.delete(event.pointerId) || pointers.size) return;
      if (press.action === "drag") listener.pointer("dragend", event);
      else if (!press.action && event.type === "pointerup" && event.button === 0) listener.pointer("click", event);
    };
    canvas.addEventListener("pointerup", release);
    canvas.addEventListener("pointercancel", release);
    canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || listener.pointer("leave", event));
    canvas.addEventListener("dblclick", (event) => listener.pointer("dblclick", event));
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    // Two fingers are never the page's, even if they go up or down together.
    canvas.addEventListener("touchmove", (event) => event.touches.length > 1 && event.cancelable && event.preventDefault(), { passive: false });
    // A pinch on a touchpad arrives as the wheel with Ctrl.
    canvas.addEventListener("wheel", (event) => {
      if (scrolls && !event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.zoom(event.clientX, event.clientY, Math.exp(-clamped(pixels * (event.ctrlKey ? 0.01 : 0.002), -0.25, 0.25)));
    }, { passive: false });
  }

  actionOf(press) {
    const { event } = press;
    if (event.button === 0 && this.listener.pointer("dragstart", event)) return "drag";
    if (event.button !== 0 || event.shiftKey) return "pan";
    press.pivot = this.listener.pivot(event);
    return "orbit";
  }
}
