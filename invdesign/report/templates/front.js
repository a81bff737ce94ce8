const front = document.querySelector(".pareto .plot");
const chooser = document.getElementById("row");
const tableRows = document.querySelectorAll("#rows tbody tr");

function markRow(row) {
  tableRows.forEach((line, index) => line.setAttribute("aria-current", index === row));
  const { x, y } = front.data[0];
  return Plotly.restyle(front, { x: [[x[row]]], y: [[y[row]]] }, 1);
}

function fill(part, row) {
  const holder = document.getElementById(part);
  holder.querySelectorAll(".plot").forEach((plot) => Plotly.purge(plot));
  holder.replaceChildren(document.querySelectorAll(`template.${part}`)[row].content.cloneNode(true));
  return drawCharts(holder);
}

function showRow(row) {
  if (!(row in tableRows)) return;
  chooser.selectedIndex = row;
  // In turn, because a chart must not be taken down while it is still being drawn.
  drawn = drawn.then(() => Promise.all([fill("card", row), fill("details", row), markRow(row)]));
}

// An address that ends in #row-7 opens on that row.
function showLinkedRow(link) {
  showRow(Number(/#row-(\d+)$/.exec(link)?.[1]));
}

front.on("plotly_click", ({ points }) => showRow(points[0].pointIndex));
chooser.addEventListener("change", () => showRow(chooser.selectedIndex));
for (const button of document.querySelectorAll("[data-step]")) {
  button.addEventListener("click", () => showRow(chooser.selectedIndex + Number(button.dataset.step)));
}
for (const link of document.querySelectorAll("#rows a")) {
  link.addEventListener("click", () => {
    showLinkedRow(link.hash);
    chooser.focus();
  });
}
addEventListener("hashchange", () => showLinkedRow(location.hash));
markRow(chooser.selectedIndex);
showLinkedRow(location.hash);
