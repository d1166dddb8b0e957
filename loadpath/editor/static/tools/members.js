// The tool that draws members from point to point, by clicks or by typed dimensions.

import { h, labelled, menu, toast } from "../dom.js";
import { sectionButton } from "../forms/stock.js";
import { typedValue } from "../forms/values.js";
import { BLUE, showToolSigns, sketch } from "../picture.js";
import { tryOperation } from "../server.js";
import { samePath, unitOf, valueAt } from "../state.js";
import { distance, isSamePlace } from "../vectors.js";
import { AXIS_COLOURS, defaultStep, lengthText, snap, snapSettings } from "./snapping.js";

const STEPS = { mm: [1, 5, 10, 25, 50, 100, 500], in: [0.125, 0.25, 0.5, 1, 6, 12] };
const chosen = { section: null };
let start = null; // a snap
let pointed = null;
let pending = Promise.resolve();

const section = () => chosen.section ?? valueAt(["defaults", "section"]) ?? valueAt(["members", 0, "section"]) ?? "SHS 40x40x3";
const material = () => valueAt(["defaults", "material"]) ?? valueAt(["members", 0, "material"]) ?? "S235";

const dimension = h("input.dimension", { type: "text", name: "dimension", autocomplete: "off" });
dimension.onkeydown = (event) => {
  const text = dimension.value.trim();
  if (event.key !== "Enter" || !text) return;
  const towards = pointed?.towards ?? pointed?.at;
  dimension.value = "";
  inTurn(() => enter(text, towards));
};

// A click or an entry that comes before the last member is written must start from that member's end.
function inTurn(action) {
  pending = pending.then(action);
}

function enter(text, towards) {
  const parts = text.split(/[,;](?![^(]*\))/).map((part) => typedValue(part));
  if (!start && parts.length !== 3) return toast("Click where the member starts, or type that point as x, y, z.", true);
  if (!start) return begin({ place: { typed: parts }, at: parts.every(Number.isFinite) ? parts.map((part) => part * unitOf("length")[1]) : null });
  if (parts.length === 3) return drawTo({ start: start.place, by: parts });
  const [, letter, length] = text.match(/^([xyz])\s*(?=[-\d.(\s])(.+)$/i) ?? [];
  if (letter) return drawTo({ start: start.place, by: [0, 0, 0].with("xyz".indexOf(letter.toLowerCase()), typedValue(length)) });
  if (!towards) return toast('Point the way that it runs, or type the axis too, as in "z 750".', true);
  return drawTo({ start: start.place, towards, length: typedValue(text) });
}

function begin(from) {
  start = from;
  pointed = null;
  show();
  memberTool.changed();
}

async function drawTo(end, goesOn = true) {
  const reply = await tryOperation("add_member", { start: start.place, end, keys: { section: section(), material: material() } });
  if (!reply || !start) return;
  const added = sketch().members.find((member) => samePath(member.path, reply.selected[0]));
  const point = added?.ends && sketch().points.find(({ at }) => isSamePlace(at, added.ends[1]));
  begin(goesOn && point ? { at: point.at, place: { point: point.name } } : null);
}

function show() {
  const markers = [start, pointed].filter((end) => end?.at).map(({ at, text }) => ({ at, colour: BLUE, size: 10, text }));
  const isBand = start?.at && pointed;
  const along = AXIS_COLOURS[pointed?.axis] ? `${"XYZ"[pointed.axis]} ` : "";
  const band = isBand && { from: start.at, to: pointed.at, colour: AXIS_COLOURS[pointed.axis] ?? "#1d2b38", width: 3, text: along + lengthText(distance(start.at, pointed.at)) };
  showToolSigns({ markers, lines: band ? [band] : [] });
}

export const memberTool = {
  name: "Member",
  icon: "M2 12L12 2l2 2L4 14z",
  typesInto: dimension,
  hint: () => (start ? "Click its other end, or point the way and type its length. Esc ends the run." : "Click where a member starts: on the floor, a node or a member."),

  options() {
    const [unit] = unitOf("length");
    dimension.placeholder = start ? "750 · z 750 · dx, dy, dz" : "x, y, z";
    const onchange = (event) => (snapSettings.step = Number(event.target.value));
    const steps = (STEPS[unit] ?? STEPS.mm).map((size) => [size, `${size} ${unit}`]);
    const choose = (name) => {
      chosen.section = name;
      memberTool.changed();
    };
    return [
      labelled("Section", sectionButton(section(), choose)),
      labelled("Snap", menu(steps, snapSettings.step ?? defaultStep(), { name: "snap", onchange })),
      labelled(start ? "Length" : "Start", dimension),
    ];
  },

  hover(hit, event) {
    // The pointer leaves the view on its way to the box for a length, and the direction must outlast that.
    if (event.type === "pointerleave") return;
    pointed = snap(hit, event, start?.at);
    show();
  },

  click(hit, event) {
    inTurn(() => {
      const end = snap(hit, event, start?.at);
      if (!start) return begin({ ...end, text: "" });
      if (start.at && isSamePlace(start.at, end.at)) return begin(null);
      // A member that ends on the frame ends the run.
      return drawTo(end.place, "at" in end.place);
    });
  },

  cancel() {
    const wasDrawing = start !== null;
    dimension.value = "";
    begin(null);
    return wasDrawing;
  },
};
