// The 3D view: the checked design from the server, and over it the study's own points, which are never out of date.

import { button, byId, fill } from "./dom.js";
import { titleOf } from "./forms/entries.js";
import { currentError, entryOf, hasFrame, isSelected, on, samePath, select, state, unitOf } from "./state.js";
import { bounds, distance, plus } from "./vectors.js";

export const BLUE = "#1f5fa8";
const RED = "#b3261e";
const GREY = "#5b6875";
const MAX_POINTS = 1500; // more would hide the frame, and slow the view
const MAX_CHIPS = 60;
const CHIP_SIGNS = { supports: "▲", loads: "↓", masses: "■", limits: "↔" };
const ROOM = [[-200, -200, 0], [1400, 800, 0], [0, 800, 1000]]; // an empty frame is seen with room for a table
const EMPTY = { points: [], members: [], plates: [], marks: [] };

export const viewer = new loadpath.Viewer(byId("view"));
let toolSigns = { markers: [], lines: [] };
let chips = [];
let isFramed = false;
let awaitsScene = false;
let lastPoints = [];

// Another design than the study's may have its points elsewhere.
export const sketch = () => (hasFrame() && !state.shown.label && state.document.sketch) || EMPTY;

// A member that is cut by another becomes pieces, and a plate may have copies.
const isPartOf = (part, name) => part === name || part.startsWith(`${name} (`);
export const memberOfPart = (part) => sketch().members.find((member) => isPartOf(part, member.name));
export const plateOfPart = (part) => sketch().plates.find((plate) => isPartOf(part, plate.name) || isPartOf(part.replace(/[ -]\d+$/, ""), plate.name));

function partsAt(paths) {
  const names = [...sketch().members, ...sketch().plates].filter((part) => paths.some((path) => samePath(path, part.path))).map((part) => part.name);
  return viewer.scene.parts.map((part) => part.name).filter((part) => names.some((name) => isPartOf(part, name)));
}

// What a tool shows as the pointer moves.
export function showToolSigns({ markers = [], lines = [] } = {}) {
  toolSigns = { markers, lines };
  drawSigns();
}

// The points and the buttons are where the frame is at rest.
const isBent = () => viewer.state.view !== 0;

function drawSigns() {
  const { points, members } = sketch();
  const shownPoints = points.length > MAX_POINTS || isBent() ? points.filter((point) => point.path && isSelected(point.path)) : points;
  const markers = shownPoints.map(({ name, at, path }) => (path && isSelected(path) ? { id: name, at, colour: BLUE, size: 12, text: name } : { id: name, at, colour: GREY, size: 6 }));
  if (!points.length && hasFrame() && !state.shown.label) markers.push({ at: [0, 0, 0], colour: GREY, size: 6, text: "0, 0, 0" });
  const isBehind = state.shown.revision !== state.document.revision || !state.shown.scene;
  const drawn = new Set(viewer.scene.parts.map((part) => part.name.replace(/ \(piece \d+\)$/, "")));
  const wires = members.filter((member) => member.ends && (isSelected(member.path) || (isBehind && !drawn.has(member.name))));
  const lines = wires.map(({ ends: [from, to], path }) => ({ from, to, colour: isSelected(path) ? BLUE : GREY, width: 2.5 }));
  viewer.setMarkers([...markers, ...toolSigns.markers]);
  viewer.setLines([...lines, ...toolSigns.lines]);
}

// Each of these makes the viewer draw all again, which would hold up the result where WebGL runs in software.
const given = {};
function setIfChanged(method, value) {
  const text = JSON.stringify(value);
  if (given[method] !== text) viewer[method](value);
  given[method] = text;
}

function drawGrid() {
  const { points } = sketch();
  if (!hasFrame()) return setIfChanged("setGrid", null);
  const [low, high] = bounds([...points.map((point) => point.at), ...(points.length < 6 ? ROOM : [])]);
  const reach = Math.max(high[0] - low[0], high[1] - low[1], 1200);
  const unit = unitOf("length")[0] === "in" ? 152.4 : 100;
  const step = unit * 10 ** Math.max(Math.floor(Math.log10(reach / unit / 4)), 0);
  const origin = [0, 1].map((axis) => Math.round((low[axis] + high[axis]) / 2 / step) * step);
  setIfChanged("setGrid", { origin: [...origin, Math.min(low[2], 0)], step, size: step * Math.ceil((0.75 * reach) / step) });
}

// Supports, loads, masses and limits each get a small button, by which they are selected.
function drawChips() {
  const marks = sketch().marks.length > MAX_CHIPS ? sketch().marks.filter((mark) => isSelected(mark.path)) : sketch().marks;
  const error = currentError();
  const counts = {};
  chips = marks.map(({ path, at }) => {
    const isFaulty = error && !error.isUnfinished && samePath(entryOf(error.path), path);
    const classes = `chip.${path[0]}.${isSelected(path) ? "selected" : ""}.${isFaulty ? "faulty" : ""}`;
    const element = button(CHIP_SIGNS[path[0]], () => select([path]), classes, titleOf(path));
    return { element, at, place: (counts[at] = (counts[at] ?? -1) + 1) };
  });
  fill(byId("chips"), chips.map((chip) => chip.element));
  placeChips();
}

function placeChips() {
  const pixels = chips.map(({ at }) => viewer.project(at));
  chips.forEach(({ element, place }, i) => (element.style.translate = `${pixels[i].x + 13 + 20 * place}px ${pixels[i].y + 8}px`));
}

function markError() {
  const error = currentError();
  if (!error || error.isUnfinished) return viewer.mark(null);
  const entry = entryOf(error.path);
  const point = [...sketch().points, ...sketch().marks].find(({ path }) => path && samePath(path, entry));
  viewer.mark({ parts: partsAt([entry]), at: point?.at, colour: RED, text: titleOf(entry) });
}

function drawSelection() {
  setIfChanged("highlight", partsAt(state.selection));
  drawSigns();
  drawChips();
}

function frame() {
  const points = sketch().points.map((point) => point.at);
  if (!hasFrame() || !state.document.text) return;
  viewer.isFramed = true;
  if (!isFramed) viewer.fit(withRoom(points.length > 1 ? points : ROOM));
  isFramed = true;
}

function withRoom(points) {
  const [low, high] = bounds(points);
  const margin = high.map((value, axis) => 0.1 * (value - low[axis]));
  const forArrows = [0, 0, 0.1 * distance(low, high)];
  return points.flatMap((point) => [plus(point, margin), plus(point, margin, -1), plus(point, forArrows, 1.5)]);
}

function showsAll(points) {
  const { clientWidth, clientHeight } = byId("view");
  return points.map((point) => viewer.project(point)).every(({ x, y }) => x > 20 && y > 20 && x < clientWidth - 20 && y < clientHeight - 20);
}

// A frame that was all in view stays so as it grows. One that the user has zoomed in on is left alone.
function keepInView() {
  const points = (state.document.sketch?.points ?? []).map((point) => point.at);
  if (points.length && points.length <= MAX_POINTS && showsAll(lastPoints) && !showsAll(points)) viewer.fit(withRoom(points));
  if (points.length) lastPoints = points;
}

// The viewer's scene is still that of the frame before, so this is done again when the new one comes.
export function frameAgain() {
  isFramed = false;
  frame();
  awaitsScene = state.shown.revision !== state.document.revision && sketch().members.length > 0;
}

// The view stays with its load case, unless another has just been given its first load.
function showScene(scene) {
  const loaded = ({ loads }) => loads.filter(([, arrows]) => arrows.length).map(([name]) => name);
  const before = loaded(viewer.scene);
  const fresh = loaded(scene).filter((name) => !before.includes(name));
  viewer.setScene(scene);
  if (fresh.length && viewer.state.case !== null) viewer.show({ case: fresh.includes(scene.case) ? scene.case : fresh[0] });
}

export function startPicture() {
  new loadpath.Controls(viewer, byId("view-controls"), byId("legend"));
  viewer.on("camera", placeChips);
  viewer.on("change", () => {
    if (byId("chips").hidden === isBent()) return;
    byId("chips").hidden = isBent();
    drawSigns();
  });
  on("selection", drawSelection);
  on("document", () => {
    drawGrid();
    drawSelection();
    frame();
    keepInView();
  });
  on("shown", () => {
    const { scene, error } = state.shown;
    if (scene) showScene(scene);
    if (scene && awaitsScene) frameAgain();
    // Colours that an error has outdated must not be taken for the result.
    byId("stage").classList.toggle("outdated", Boolean(error && !scene && viewer.scene.parts.length));
    markError();
    drawSelection();
  });
}
