"use strict";

const AXIS = {
  gridcolor: "rgba(31,41,51,0.08)", linecolor: "#b9c2cc", showline: true, zeroline: false, automargin: true,
  ticks: "outside", ticklen: 4, tickcolor: "#b9c2cc", title: { standoff: 8 },
};
const LOOK = {
  font: { family: getComputedStyle(document.querySelector("main")).fontFamily, size: 12, color: "#1f2933" },
  margin: { l: 52, r: 10, t: 28, b: 44 },
  xaxis: AXIS,
  yaxis: AXIS,
  legend: { orientation: "h", traceorder: "normal", x: 0, y: 1.01, yanchor: "bottom" },
  hoverlabel: { bgcolor: "#fff", bordercolor: "#b9c2cc", font: { color: "#1f2933" }, namelength: -1 },
  modebar: { orientation: "v" },
  // On a touch screen a drag must scroll the page.
  dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
};
// The buttons are named one by one, because plotly's own set can include an upload.
const CONFIG = {
  responsive: true, displaylogo: false, doubleClick: "reset", showTips: false,
  modeBarButtons: [["toImage", "zoomOut2d", "resetScale2d"]],
  toImageButtonOptions: { filename: "chart", scale: 2 },
};

function letScaleForPrint(plot) {
  for (const svg of plot.querySelectorAll(".main-svg")) {
    const [width, height] = ["width", "height"].map((side) => svg.getAttribute(side));
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    plot.style.setProperty("--shape", `${width} / ${height}`);
  }
}

function drawChart(plot) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  const drawing = Plotly.newPlot(plot, data, { ...layout, template: { layout: LOOK } }, CONFIG);
  plot.on("plotly_afterplot", () => letScaleForPrint(plot));
  return drawing.then(letScaleForPrint);
}

function drawCharts(root) {
  return Promise.all([...root.querySelectorAll(".plot")].map(drawChart));
}

let drawn = drawCharts(document);
