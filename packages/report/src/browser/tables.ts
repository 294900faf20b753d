// Runs in the report page, where it is inlined as it stands: it can import nothing but types.
export {};

/** Sorts by a column, then the other way round, then back to the order of the ranking. */
function makeSortable(table: HTMLTableElement): void {
  const body = table.tBodies[0];
  const original = [...body.rows];
  const headings = [...table.querySelectorAll("thead th")];
  for (const [column, heading] of headings.entries()) {
    const keyOf = ({ cells }: HTMLTableRowElement): string | undefined =>
      heading.classList.contains("words") ? (cells[column].textContent ?? "") : cells[column].dataset.value;
    const compare = (a: string, b: string): number =>
      heading.classList.contains("words") ? a.localeCompare(b, undefined, { numeric: true }) : Number(a) - Number(b);
    heading.addEventListener("click", () => {
      const previous = heading.getAttribute("aria-sort");
      const direction = previous === null ? 1 : previous === "ascending" ? -1 : 0;
      for (const other of headings) other.removeAttribute("aria-sort");
      if (direction) heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      const sorted = original.toSorted((first, second) => {
        const [a, b] = [keyOf(first), keyOf(second)];
        // Rows without a figure stay last in both directions.
        return a === undefined || b === undefined
          ? Number(a === undefined) - Number(b === undefined)
          : direction * compare(a, b);
      });
      body.append(...(direction ? sorted : original));
    });
  }
}

/** Keeps the rows whose model has any of the words in its name. */
function filterRows(query: string): void {
  const words = query
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  for (const name of document.querySelectorAll("tbody .key")) {
    const text = name.textContent?.toLowerCase() ?? "";
    name.parentElement?.toggleAttribute("hidden", words.length > 0 && !words.some((word) => text.includes(word)));
  }
}

for (const table of document.querySelectorAll("table")) makeSortable(table);

const filter = document.querySelector<HTMLInputElement>("#filter");
filter?.addEventListener("input", () => filterRows(filter.value));

const theme = document.querySelector<HTMLSelectElement>("#theme");
theme?.addEventListener("change", () => {
  document.documentElement.style.colorScheme = theme.value;
});
