// Draws each plot from the JSON that follows it. One that is folded away is drawn when it is opened.
"use strict";

const report = (() => {
  const axis = { gridcolor: "#e8ecf0", zerolinecolor: "#9aa5b1", linecolor: "#9aa5b1", automargin: true, exponentformat: "power", title: { standoff: 8 } };
  const template = {
    layout: {
      font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: "#1d2b38" },
      colorway: ["#1f5fa8", "#b26a00", "#0b7a3b", "#b3261e", "#6f4fa3", "#14868c", "#7b8794"],
      margin: { l: 60, r: 20, t: 36, b: 45 },
      hoverlabel: { namelength: -1 },
      xaxis: axis,
      yaxis: axis,
    },
  };
  const config = { responsive: true, displaylogo: false, showSendToCloud: false, modeBarButtonsToRemove: ["select2d", "lasso2d"] };
  const MIN_PANEL = 165; // pixels
  let pending = 0;

  // The body says "ready" whenever nothing is being drawn, for programs that print or photograph the page.
  async function drawing(work) {
    pending += 1;
    document.body.dataset.state = "drawing";
    try {
      await work();
    } finally {
      setTimeout(() => {
        if (--pending === 0) document.body.dataset.state = "ready";
      });
    }
  }

  // After the browser's next paint, or at once in a tab that is not shown.
  const painted = () => new Promise((resume) => (document.hidden ? resume() : requestAnimationFrame(() => requestAnimationFrame(resume))));

  // Panels that stand side by side take more rows where there is no room. `meta` says how many there are, and how tall.
  function inRows(layout, width) {
    const { panels, across, rowHeight, sharedY } = layout.meta;
    const columns = Math.max(Math.min(across, Math.floor(width / MIN_PANEL)), 1);
    const rows = Math.ceil(panels / columns);
    const arranged = { ...layout, grid: { ...layout.grid, pattern: "independent", rows, columns }, height: 60 + rows * rowHeight };
    for (let panel = 0; sharedY && panel < panels; panel++) {
      const name = `yaxis${panel ? panel + 1 : ""}`;
      arranged[name] = { ...layout[name], ...(panel % columns ? { showticklabels: false } : { title: { text: sharedY } }) };
    }
    return arranged;
  }

  function drawVisible() {
    for (const plot of document.querySelectorAll(".plot")) {
      if (plot.closest("details:not([open])") || plot.dataset.width === String(plot.clientWidth)) continue;
      plot.dataset.width = plot.clientWidth;
      const figure = JSON.parse(plot.nextElementSibling.textContent);
      const hasPanels = Boolean(figure.layout.meta?.panels);
      const { height, ...layout } = hasPanels ? inRows(figure.layout, plot.clientWidth) : figure.layout;
      if (height) plot.style.height = `${height}px`;
      // Over panels, a toolbar would cover a title.
      drawing(() => Plotly.newPlot(plot, figure.data, { ...layout, template }, { ...config, responsive: false, ...(hasPanels && { displayModeBar: false }) }));
    }
  }

  // WebGL forgets a picture once it is on the screen, and would print an empty frame. Plotly has no option to keep it.
  const getContext = HTMLCanvasElement.prototype.getContext;
  HTMLCanvasElement.prototype.getContext = function (kind, options) {
    return getContext.call(this, kind, kind.includes("webgl") ? { ...options, preserveDrawingBuffer: true } : options);
  };

  // Plotly would take every touch for a drag. Kept from it, a swipe scrolls the page and a pinch zooms it.
  for (const touch of ["touchstart", "touchmove", "touchend"]) {
    document.addEventListener(touch, (event) => event.target.closest(".js-plotly-plot") && event.stopPropagation(), { capture: true, passive: true });
  }

  let resizing;
  window.addEventListener("resize", () => {
    clearTimeout(resizing);
    resizing = setTimeout(drawVisible, 150);
  });
  document.addEventListener("toggle", drawVisible, true);
  drawing(drawVisible);
  return { template, config, drawing, painted };
})();
