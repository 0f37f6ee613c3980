"use strict";
const table = document.getElementById("results");
const body = table.tBodies[0];
const rows = Array.from(body.rows, (row) => {
  const cells = Array.from(row.cells, (cell) => cell.textContent.trim());
  return { row, cells, text: cells.join(" ").toLowerCase() };
});
const filter = document.getElementById("filter");
const statusChoice = document.getElementById("status");

function applyFilter() {
  const words = filter.value.toLowerCase().split(/\s+/);
  let shown = 0;
  for (const { row, text } of rows) {
    const wanted = !statusChoice.value || row.dataset.status === statusChoice.value;
    row.hidden = !(wanted && words.every((word) => text.includes(word)));
    shown += !row.hidden;
  }
  document.getElementById("count").textContent = `${shown} of ${rows.length} results`;
}
filter.addEventListener("input", applyFilter);
statusChoice.addEventListener("input", applyFilter);

// Numbers sort by value and before words; empty cells come last in either direction.
const collator = new Intl.Collator("en", { numeric: true });
function compare(a, b, direction) {
  if (!a || !b) return !a - !b;
  const x = Number(a), y = Number(b);
  if (isNaN(x) !== isNaN(y)) return isNaN(x) - isNaN(y);
  return direction * (isNaN(x) ? collator.compare(a, b) : x - y);
}
table.querySelectorAll("th").forEach((heading, column, headings) => {
  heading.addEventListener("click", () => {
    const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    rows.sort((a, b) => compare(a.cells[column], b.cells[column], direction));
    body.replaceChildren();
    for (const { row } of rows) body.append(row);
  });
});

// A link into a folded section unfolds it.
function reveal() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  for (let node = target; node; node = node.parentElement) if (node.tagName === "DETAILS") node.open = true;
  if (target) target.scrollIntoView();
}
addEventListener("hashchange", reveal);
if (location.hash) reveal();
addEventListener("beforeprint", () => document.querySelectorAll("details.print").forEach((each) => (each.open = true)));
