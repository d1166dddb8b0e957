// The tools that put a support, a load, a mass or a limit where the user clicks.

import { button, h, labelled, menu, tick, toast } from "../dom.js";
import { settingBox, typedValue } from "../forms/values.js";
import { BLUE, showToolSigns } from "../picture.js";
import { tryOperation } from "../server.js";
import { unitOf } from "../state.js";
import { snapToMember, snapToPlate, snapToPoint } from "./snapping.js";

const inInches = () => unitOf("length")[0] === "in";

// `add` gets the place, and whether it is for the whole of a part.
function attachingTool(settings, add, tool) {
  const under = (hit, event) => snapToPoint(hit) ?? snapToMember(hit, event) ?? snapToPlate(hit);
  const isSpread = (found) => Boolean(settings.isSpread && !found.point);
  return {
    ...tool,
    hover(hit, event) {
      const found = under(hit, event);
      const ends = found && isSpread(found) && found.member?.ends;
      if (ends) showToolSigns({ lines: [{ from: ends[0], to: ends[1], colour: BLUE, width: 5, text: `all of ${found.member.name}` }] });
      else showToolSigns({ markers: found ? [{ at: found.at, colour: BLUE, size: 12, text: found.text }] : [] });
    },
    click(hit, event) {
      const found = under(hit, event);
      if (found) add(found.place, isSpread(found));
      else toast("Click a node, a member or a plate.");
    },
  };
}

const choice = (settings, key, options) => menu(options, settings[key], { name: key, onchange: (event) => (settings[key] = event.target.value) });
const spreadTick = (settings, text) => tick(h("input", { name: "spread", checked: settings.isSpread, onchange: (event) => (settings.isSpread = event.target.checked) }), text);

const support = { holds: "pinned" };
const SUPPORTS = [["pinned", "pinned: bolted down, free to turn"], ["fixed", "fixed: cannot turn"], ["floor", "floor: stands loose"], ["castor", "castor: rolls"]];

export const supportTool = attachingTool(support, (place) => tryOperation("add_support", { place, holds: support.holds }), {
  name: "Support",
  icon: "M8 2l5 9H3z M1 12h14v2H1z",
  hint: () => "Click each node that is held.",
  options: () => [
    labelled("Kind", choice(support, "holds", SUPPORTS)),
    button("Support all the feet", () => tryOperation("support_lowest", { holds: support.holds }, { selects: false }), "", "Under each of the lowest ends"),
  ],
});

const load = { direction: "-z", isSpread: true };
const DIRECTIONS = [["-z", "down"], ["+z", "up"], "+x", "-x", "+y", "-y", ["level", "any level way"], ["any", "any way"]];
const defaultForce = () => (inInches() ? "200 lbf" : "1000 N");

function addLoad(place, isSpread) {
  const size = typedValue(load.force ?? defaultForce());
  const name = load.case?.trim() ? { case: load.case.trim() } : {};
  const axis = ["x", "y", "z"].indexOf(load.direction.slice(1));
  const isMass = /^[\d.,\s]+(kg|t|lbs?)$/i.test(size);
  const force = isMass ? `weight(${size})` : size;
  let keys = { force, direction: load.direction };
  if (isMass && load.direction === "-z") keys = { mass: size };
  else if (axis >= 0) keys = { force: [0, 0, 0].with(axis, load.direction[0] === "-" ? negative(force) : force) };
  tryOperation("attach", { kind: "load", place, keys: { ...name, ...keys }, is_spread: isSpread && axis >= 0 });
}

function negative(force) {
  if (typeof force === "number") return -force;
  return /[-+]/.test(force) ? `-(${force})` : `-${force}`;
}

export const loadTool = attachingTool(load, addLoad, {
  name: "Load",
  icon: "M7 1h2v8h3l-4 6-4-6h3z",
  hint: () => "Click a node, a member or a plate. Each click adds the whole load. Loads of one case act together.",
  options: () => [
    labelled("Force", settingBox(load, "force", defaultForce())),
    choice(load, "direction", DIRECTIONS),
    labelled("Case", settingBox(load, "case", "service")),
    spreadTick(load, "spread over the part"),
  ],
});

const mass = { isSpread: false };
const defaultMass = () => (inInches() ? "50 lb" : "20 kg");
const addMass = (place, isSpread) => tryOperation("attach", { kind: "mass", place, keys: { mass: typedValue(mass.mass ?? defaultMass()) }, is_spread: isSpread });

export const massTool = attachingTool(mass, addMass, {
  name: "Mass",
  icon: "M6 2h4v3h2l2 9H2l2-9h2z",
  hint: () => "Click where the frame carries it. A mass weighs in every case, and lowers the frequencies.",
  options: () => [labelled("Mass", settingBox(mass, "mass", defaultMass())), spreadTick(mass, "spread over the part")],
});

const limit = { along: "", isSpread: true };
const defaultLimit = () => (inInches() ? "1/16 in" : "2 mm");

function addLimit(place, isSpread) {
  const along = limit.along && !(isSpread && place.member) ? { along: limit.along } : {};
  tryOperation("attach", { kind: "limit", place, keys: { ...along, max: typedValue(limit.max ?? defaultLimit()) }, is_spread: isSpread });
}

export const limitTool = attachingTool(limit, addLimit, {
  name: "Limit",
  icon: "M1 2h14v2H1z M1 12h14v2H1z M7 5h2v6H7z",
  hint: () => "Click a node to limit how far it moves, or a member to limit how far it bends.",
  options: () => [
    labelled("At most", settingBox(limit, "max", defaultLimit())),
    choice(limit, "along", [["", "in any direction"], ["x", "along X"], ["y", "along Y"], ["z", "along Z"]]),
    spreadTick(limit, "of the whole part"),
  ],
});
