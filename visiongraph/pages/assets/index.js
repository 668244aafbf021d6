// A column's heading sorts the table by it, and again the other way round.
const table = document.getElementById("table");
const headings = [...table.tHead.rows[0].cells];

for (const [column, heading] of headings.entries()) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  button.onclick = () => {
    const usual = heading.classList.contains("number") ? "descending" : "ascending";
    const other = usual === "ascending" ? "descending" : "ascending";
    const order = heading.getAttribute("aria-sort") === usual ? other : usual;
    for (const each of headings) each.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", order);
    const sign = order === "ascending" ? 1 : -1;
    const rows = [...table.tBodies[0].rows];
    rows.sort((a, b) => compare(a.cells[column], b.cells[column], sign));
    table.tBodies[0].replaceChildren(...rows);
  };
}

function compare(a, b, sign) {
  if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent;
  if (a.dataset.value && b.dataset.value) return sign * (a.dataset.value - b.dataset.value);
  return sign * a.textContent.localeCompare(b.textContent, undefined, { numeric: true });
}
