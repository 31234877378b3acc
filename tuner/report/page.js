"use strict";

function draw(plot) {
  const { data, layout } = JSON.parse(plot.dataset.figure);
  plot.style.height = `${layout.height}px`;
  delete layout.height; // a plot with a height of its own does not follow the window's width
  Plotly.newPlot(plot, data, layout, { responsive: true, displayModeBar: false, showTips: false });
}

const collator = new Intl.Collator(undefined, { numeric: true });

function sortBy(heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  const body = heading.closest("table").tBodies[0];
  const compare = (...rows) => {
    const [a, b] = rows.map((row) => row.cells[heading.cellIndex]);
    if (!heading.classList.contains("number")) return sign * collator.compare(a.textContent, b.textContent);
    const [x, y] = [a, b].map((cell) => Number(cell.dataset.number));
    return isNaN(x) - isNaN(y) || sign * (x - y) || 0; // empty cells come last either way
  };
  for (const row of [...body.rows].sort(compare)) body.append(row);
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
}

async function copy(button) {
  const code = button.previousElementSibling;
  getSelection().selectAllChildren(code);
  try {
    await navigator.clipboard.writeText(code.textContent);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Selected"; // the browser keeps its clipboard from this page
  }
  setTimeout(() => (button.textContent = "Copy"), 1500);
}

for (const heading of document.querySelectorAll("th")) heading.onclick = () => sortBy(heading);
for (const button of document.querySelectorAll(".code button")) button.onclick = () => copy(button);
document.querySelectorAll(".plot").forEach(draw);
