"use strict";
// Search, filter, sort and open the lots. This reads the page's text, and never writes markup.
const [table, search, filter, toggle, shown] = ["table", "search", "filter", "toggle", "shown"].map((id) =>
  document.getElementById(id),
);
const lots = [...table.tBodies];
const cell = (lot, column) => lot.rows[0].cells[column].textContent.trim();

function setOpen(lot, open) {
  lot.classList.toggle("open", open);
  lot.querySelector("button").setAttribute("aria-expanded", open);
}

function narrow() {
  const wanted = search.value.trim().toLowerCase();
  for (const lot of lots) {
    const hasTag = !filter.value || lot.dataset.tags.split(" ").includes(filter.value);
    lot.hidden = !(hasTag && `${cell(lot, 0)}\n${lot.dataset.names}`.toLowerCase().includes(wanted));
  }
  const count = lots.filter((lot) => !lot.hidden).length;
  shown.textContent = count < lots.length ? `Showing ${count} of the ${lots.length} lots on this page.` : "";
}

function sortBy(header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const byNumber = header.classList.contains("number");
  const collator = new Intl.Collator(undefined, { numeric: true });
  const compare = (a, b) => {
    if ((a === "–") !== (b === "–")) return a === "–" ? 1 : -1; // Empty values go last, either way.
    return sign * (byNumber ? a.replaceAll(",", "") - b.replaceAll(",", "") || 0 : collator.compare(a, b));
  };
  table.append(...[...lots].sort((a, b) => compare(cell(a, header.cellIndex), cell(b, header.cellIndex))));
}

search.addEventListener("input", narrow);
filter.addEventListener("change", narrow);
for (const header of table.tHead.rows[0].cells) header.addEventListener("click", () => sortBy(header));
for (const lot of lots) lot.rows[0].addEventListener("click", () => setOpen(lot, !lot.classList.contains("open")));
toggle.addEventListener("click", () => {
  const open = toggle.textContent === "Open all";
  for (const lot of lots) setOpen(lot, open);
  toggle.textContent = open ? "Close all" : "Open all";
});
for (const link of document.querySelectorAll("[data-open]")) {
  link.addEventListener("click", () => {
    search.value = filter.value = "";
    narrow();
    setOpen(document.getElementById(link.hash.slice(1)), true);
  });
}
document.querySelector(".controls").hidden = false;
