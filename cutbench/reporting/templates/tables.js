// Cells that are not numbers go last, either way.
function sortRows(table, column, order) {
  const headers = [...table.tHead.rows].at(-1).cells;
  if (!headers[column]) return;
  for (const other of headers) other.removeAttribute("aria-sort");
  headers[column].setAttribute("aria-sort", order);
  const collator = new Intl.Collator(undefined, { numeric: true });
  const sign = order === "ascending" ? 1 : -1;
  const keyed = [...table.tBodies[0].rows].map((row) => {
    const text = row.cells[column].textContent;
    return { row, text, number: headers[column].classList.contains("n") ? parseFloat(text.replaceAll(",", "")) : NaN };
  });
  keyed.sort((a, b) =>
    isNaN(a.number) - isNaN(b.number) || sign * (isNaN(a.number) ? collator.compare(a.text, b.text) : a.number - b.number));
  table.tBodies[0].append(...keyed.map((entry) => entry.row));
}

// A click on a header sorts by it, and one in a row follows the nearest link.
document.addEventListener("click", (event) => {
  const cell = event.target.closest("th, td");
  if (!cell || event.target.closest("a") || !getSelection().isCollapsed) return;
  if (!cell.querySelector("button")) return (cell.querySelector("a") ?? cell.parentNode.querySelector("a"))?.click();
  const order = cell.getAttribute("aria-sort") === "ascending" ? "descending" : "ascending";
  sortRows(cell.closest("table"), cell.cellIndex, order);
  cell.closest("table").dispatchEvent(new CustomEvent("sorted", { bubbles: true, detail: [cell.cellIndex, order] }));
});
