// One design's parts as three.js objects: posed, bent and coloured.

const FIELD = ["#3d52ad", "#3190c2", "#45b8a0", "#b5d95b", "#fde63a"];
const EDGE = "#33404d";
const PALE_EDGE = "#9aa5b1";
const HIGHLIGHT = "#1f6fe0";
const GHOST = "#b0308f";

// A function from 0 to 1 to a colour, which it writes over on each call.
function colourScale(colours) {
  const stops = colours.map((colour) => new THREE.Color(colour));
  const found = new THREE.Color();
  return (share) => {
    const place = clamped(share, 0, 1) * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    return found.lerpColors(stops[below], stops[below + 1], place - below);
  };
}

function fieldColours(values, top) {
  const colourAt = colourScale(FIELD);
  const colours = new Float32Array(3 * values.length);
  values.forEach((value, index) => colourAt(top > 0 ? value / top : 0).toArray(colours, 3 * index));
  return new THREE.BufferAttribute(colours, 3);
}

function indexed(points, indices) {
  return new THREE.BufferGeometry().setAttribute("position", new THREE.BufferAttribute(points, 3)).setIndex(new THREE.BufferAttribute(indices, 1));
}

// A shader goes with the last material that uses it, and is slow to compile. So what takes its place is drawn first.
function discard(group) {
  group.removeFromParent();
  const dispose = (object) => [object.geometry, object.material].forEach((owned) => owned?.dispose());
  requestAnimationFrame(() => setTimeout(() => group.traverse(dispose)));
}

// Triangles with their sharp edges. The faces can be drawn displaced, while the edges stay where they rest.
class Surface {
  constructor(points, triangles, creases) {
    this.rest = points;
    this.movement = null;
    // The offset keeps the faces just behind their own edges.
    const finish = { flatShading: true, shininess: 0, specular: 0, side: THREE.DoubleSide, polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };
    this.faces = new THREE.Mesh(indexed(points.slice(), triangles), new THREE.MeshPhongMaterial(finish));
    this.edges = new THREE.LineSegments(indexed(points.slice(), creases), new THREE.LineBasicMaterial({ color: EDGE, transparent: true }));
    this.group = new THREE.Group().add(this.faces, this.edges);
    this.faces.frustumCulled = this.edges.frustumCulled = false;
  }

  get drawn() { return this.faces.geometry.attributes.position.array; }

  restAt(points) {
    this.rest = points;
    this.edges.geometry.attributes.position.copyArray(points).needsUpdate = true;
  }

  displace(times) {
    const { drawn, rest, movement } = this;
    drawn.set(rest);
    if (movement) for (let i = 0; i < drawn.length; i++) drawn[i] += times * movement[i];
    this.faces.geometry.attributes.position.needsUpdate = true;
    this.faces.geometry.boundingSphere = null; // a pick works it out again
  }

  // `colour` is one for all, or an attribute with one for each point.
  paint(colour, { edge = EDGE, opacity = 1, edgeOpacity = 0.55, glow = "black" } = {}) {
    const { geometry, material } = this.faces;
    const isField = Boolean(colour.isBufferAttribute);
    if (isField && geometry.attributes.color) geometry.attributes.color.copyArray(colour.array).needsUpdate = true;
    else if (isField) geometry.setAttribute("color", colour);
    if (material.vertexColors !== isField) material.needsUpdate = true;
    material.setValues({ vertexColors: isField, color: isField ? "white" : colour, emissive: glow, opacity, transparent: opacity < 1, depthWrite: opacity === 1 });
    this.edges.material.setValues({ color: edge, opacity: edgeOpacity });
  }

  get movementSizes() {
    return Float32Array.from({ length: this.rest.length / 3 }, (_, index) => length(pointIn(this.movement, index)));
  }
}

class Machine {
  constructor(scene) {
    this.axes = scene.axes;
    this.group = new THREE.Group();
    const meshes = scene.meshes.map((mesh) => [mesh.points, mesh.triangles, mesh.creases].map(unpacked));
    const boxes = meshes.map(([points]) => corners(bounds(rows(points, 3))));
    this.parts = new Map();
    for (const part of scene.parts) {
      const [points, triangles, creases] = meshes[part.mesh];
      const toHome = (point) => part.matrix.map((row) => dot(row, point) + row[3]);
      const home = mapped(points, toHome);
      const surface = new Surface(home, triangles, creases);
      surface.faces.name = part.name;
      this.group.add(surface.group);
      this.parts.set(part.name, { ...part, home, box: boxes[part.mesh].map(toHome), surface, place: (point) => point });
    }
  }

  get surfaces() { return Array.from(this.parts.values(), (part) => part.surface); }

  // The corners of the boxes that hold its parts.
  reach(pose) {
    return [...this.parts.values()].flatMap((part) => part.box.map(placement(part.name, this.axes, pose)));
  }

  // `moved` is a solved shape in that pose, or null.
  arrange(pose, moved = null) {
    this.moved = moved && rows(unpacked(moved), 6);
    for (const part of this.parts.values()) {
      part.place = placement(part.name, this.axes, pose);
      const isCarried = this.axes.some((axis) => axis.parts.includes(part.name));
      if (isCarried) part.surface.restAt(mapped(part.home, part.place));
      part.surface.movement = moved && mapped(part.home, (point) => this.movementOf(part, point));
      part.surface.displace(0);
    }
  }

  movementOf(part, home) {
    return this.moved ? displacement(home, part.spine, part.place, this.moved) : [0, 0, 0];
  }

  // A ghost lies behind faces that it shares with the design in front. The edges of its `changed` parts show through.
  makeGhost(changed) {
    for (const { name, surface } of this.parts.values()) {
      surface.paint(GHOST, { edge: GHOST, opacity: 0.16, edgeOpacity: 0.85 });
      surface.faces.material.setValues({ polygonOffsetFactor: 3, polygonOffsetUnits: 40 });
      surface.edges.material.depthTest = !changed.includes(name);
      surface.edges.visible = !changed.length || changed.includes(name);
    }
  }
}
