// How each kind of view is coloured, and what its key and caption say.

const DRAWN_MOVEMENT = 0.06; // of the machine's size

const figure = (value, digits = 3) => String(Number(value.toPrecision(digits)));
const amount = (scene, value, kind, digits) => `${figure(value / scene.units[kind][1], digits)} ${scene.units[kind][0]}`;

// A view has the `surfaces` that are drawn, a colour for each, and the `times` that their movement is magnified.
// `own` is a surface that stands in for the parts. In each entry of a `key`, a list is colours and a string is text.
function viewOf(scene, machine, state, size) {
  const view = scene.views[state.view];
  if (view.kind === "utilisation") return byPart(scene, machine, state.colours);
  if (view.shells) return byShells(scene, view.shells);
  if (view.moved) return byMovement(scene, view, machine.surfaces, state.magnify * size);
  const { points, triangles, displacement: movement } = scene.surface;
  const own = new Surface(unpacked(points), unpacked(triangles), new Uint16Array());
  if (view.kind === "stress") return bySolids(scene, own);
  own.movement = unpacked(movement);
  return { ...byMovement(scene, view, [own], state.magnify * size), own };
}

function byPart(scene, machine, chosen) {
  const { scale, failing, unchecked } = scene.colours;
  const colourAt = colourScale(scale);
  const colourOf = (part) => {
    if (chosen) return Object.hasOwn(chosen, part.name) ? chosen[part.name] : unchecked;
    if (!scene.solved) return part.colour;
    if (part.utilisation === null) return unchecked;
    return part.fails ? failing : colourAt(part.utilisation).clone();
  };
  const shown = { surfaces: machine.surfaces, colours: Array.from(machine.parts.values(), colourOf), key: [], caption: "" };
  if (chosen || !scene.solved) return shown;
  return {
    ...shown,
    key: [["Utilisation 0", scale, "1"], [[failing], "fails"], [[unchecked], "no check of its own"]],
    caption: "Each part has the colour of its highest utilisation in any case and pose, leaving out the fastenings and proportions that pass.",
  };
}

function byMovement(scene, view, surfaces, size) {
  const sizes = surfaces.map((surface) => surface.movementSizes);
  const most = greatest(sizes.map(greatest));
  const times = most > 0 ? (DRAWN_MOVEMENT * size) / most : 0;
  const isMode = view.kind === "mode";
  return {
    surfaces, times, most,
    colours: sizes.map((values) => fieldColours(values, most)),
    key: [["Movement 0", FIELD, isMode ? "most" : `about ${amount(scene, most, "length")}`]],
    caption: `${isMode ? "A mode has a shape but no size." : `Drawn ${figure(times)} times as large.`} The lines are the unloaded machine.`,
    magnified: isMode ? "" : `× ${figure(times)}`,
  };
}

function bySolids(scene, own) {
  const { top, peak } = scene.surface;
  const stress = unpacked(scene.surface.stress);
  return {
    own, stress, surfaces: [own], colours: [fieldColours(stress, top)],
    key: [["von Mises stress 0", FIELD, `${amount(scene, top, "stress")}${peak > top ? " and over" : ""}`]],
    caption: `The highest value drawn is ${amount(scene, peak, "stress")}. At a sharp corner the peak depends on the mesh; the figures that are judged are under Solid elements.`,
  };
}

function byShells(scene, shells) {
  const own = new Surface(unpacked(shells.points), unpacked(shells.triangles), unpacked(shells.sides));
  const stress = unpacked(shells.stress);
  const peak = greatest(stress);
  return {
    own, stress, surfaces: [own], colours: [fieldColours(stress, peak)],
    key: [["von Mises stress 0", FIELD, amount(scene, peak, "stress")]],
    caption: "The shell elements, on their mid-surfaces, by the higher stress of their two faces. At a joint or a point load the peak depends on the mesh; the checks are taken clear of those.",
  };
}
