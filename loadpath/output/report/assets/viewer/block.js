// Starts the viewer that viewer.html lays out in a static page: a report, a comparison or a notebook's output.

const CHANGED = "#f5b342";

function startBlock(block) {
  const find = (selector) => block.querySelector(selector);
  const { scene, overlay, names, changed } = JSON.parse(find("script").textContent);
  let viewer;
  try {
    viewer = new Viewer(find(".lp-view"), { scrolls: true });
  } catch {
    return; // there is no WebGL, and the still picture stays
  }
  block.viewer = viewer;
  block.classList.add("lp-drawn");
  for (const link of document.querySelectorAll("a.locate")) link.hidden = false;
  new Controls(viewer, find(".lp-panel"), find(".lp-legend"));
  viewer.on("change", () => describeMark(block, viewer.marked));
  if (overlay) compare(block, [scene, overlay], names, changed);
  else viewer.setScene(scene);
  // What governs is marked from the start. The other parts fade only when the reader picks a check.
  const showGoverning = () => (overlay || scene.governing === null ? viewer.mark(null) : viewer.showCheck(scene.governing, { fade: false }));
  showGoverning();
  viewer.fit();
  viewer.stage.render();

  viewer.on("click", (hit) => {
    const worst = viewer.machine.parts.get(hit.part)?.check;
    if (worst !== undefined && worst !== null && !overlay && viewer.state.view === 0) viewer.showCheck(worst, { fade: false });
    else if (!hit.point && viewer.marked?.fade && viewer.state.view === 0) showGoverning();
  });
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[data-check], a[data-part]");
    if (!link) return;
    event.preventDefault();
    const { check: rank, part } = link.dataset;
    const isSecondClick = viewer.marked?.fade && viewer.marked.check === viewer.scene.checks[rank - 1] && block.contains(link);
    if (part !== undefined) viewer.mark({ parts: [part], text: part, fade: true });
    else viewer.showCheck(rank - 1, { fade: !isSecondClick });
    find(".lp-picture").scrollIntoView({ block: "nearest" });
  });
  // A browser may take the 3D view's memory back.
  viewer.stage.canvas.addEventListener("webglcontextlost", () => block.classList.remove("lp-drawn"));
  viewer.stage.canvas.addEventListener("webglcontextrestored", () => block.classList.add("lp-drawn"));
}

function describeMark(block, marked) {
  const check = marked?.check;
  const rank = check ? block.viewer.scene.checks.indexOf(check) + 1 : 0;
  for (const row of block.querySelectorAll("a[data-check]")) row.classList.toggle("lp-current", Number(row.dataset.check) === rank);
  const text = block.querySelector(".lp-marked");
  text.replaceChildren();
  if (!check) return;
  const subject = check.parts.length ? `It is on ${check.parts.map((name) => `"${name}"`).join(", ")}.` : `It belongs to no one part${check.view && !block.viewer.state.view ? ": pick it to see its mode" : ""}.`;
  text.append(`${check.name} is at ${check.utilisation}. ${subject} `);
  if (document.getElementById(`check-${rank}`)) text.append(element("a", { href: `#check-${rank}`, className: "lp-hint" }, "See its calculation."));
}

// Both designs in one view, the first as a ghost; or either alone.
function compare(block, scenes, names, changed) {
  const { viewer } = block;
  const menu = element("select", { name: "design" }, ...["both", ...names].map((name) => element("option", {}, name)));
  const key = element("div", { className: "lp-key" });
  block.querySelector(".lp-controls").prepend(element("label", {}, "Design ", menu));
  block.querySelector(".lp-legend").prepend(key);
  menu.oninput = () => {
    const alone = scenes[menu.selectedIndex - 1];
    viewer.setScene(alone ?? scenes[1]);
    viewer.setOverlay(alone ? null : scenes[0], changed);
    viewer.show(alone ? { colours: null } : { view: 0, colours: Object.fromEntries(changed.map((name) => [name, CHANGED])) });
    const entries = [[[GHOST], names[0]], [[scenes[1].colours.unchecked], names[1]], ...(changed.length ? [[[CHANGED], `changed in ${names[1]}`]] : [])];
    key.replaceChildren(...(alone ? [] : entries).map(keyEntry));
  };
  menu.oninput();
}
