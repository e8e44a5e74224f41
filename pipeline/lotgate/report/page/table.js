// Draw the table for a view: what is searched, filtered, sorted and open. The controls always show that view.

const [section, search, filter, toggle, more, shown] = ["lots", "search", "filter", "toggle", "more", "shown"].map((id) =>
  document.getElementById(id),
);
const lotsLeftOut = Number(section.dataset.leftOut);
const FIRST_ROWS = names.length <= 300 ? 300 : 50;
const MORE_ROWS = 500;
const MOST_DROPS = 4;

// `open` and `linked` hold names, which still mean the same lots when a later report is loaded in this one's place.
function freshView(changes = {}) {
  return { search: "", filter: "", sortKey: null, isDescending: false, rows: FIRST_ROWS, open: [], linked: null, ...changes };
}

function counted(count) {
  return `${count.toLocaleString("en-US")} ${count === 1 ? "lot" : "lots"}`;
}

// Only a page that holds every lot may say that there is none of some name.
function missingWords(name) {
  const quoted = `“${shortened(name.trim(), 120)}”`;
  if (lotsLeftOut) return `If this report has a lot ${quoted}, it is not shown on this page, see decisions.csv.`;
  const advice = "hasLedger" in section.dataset ? " For a lot that has left the logs, run lotgate history." : "";
  return `There is no such lot in this report: ${quoted}.${advice}`;
}

function statusWords(view, found, kept, drawn) {
  const isSearched = Boolean(view.search.trim());
  const sentences = [];
  const renamed = lotOnceNamed(view.search);
  if (renamed >= 0) sentences.push(`“${shortened(view.search.trim(), 120)}” was renamed as ${shortened(names[renamed], 120)}.`);
  else if (!found || (view.linked !== null && lotNamed(view.linked) < 0)) sentences.push(missingWords(view.search));
  if (!found) return sentences[0];

  if (isSearched || view.filter) sentences.push(`Found ${counted(kept)}.`);
  if (isSearched && kept < found) sentences.push(`The filter hides ${counted(found - kept)} that the search found.`);
  if (drawn < kept) sentences.push(`The table shows ${drawn.toLocaleString("en-US")} of ${counted(kept)} so far.`);
  if (lotsLeftOut && (isSearched || view.filter)) {
    sentences.push(`That leaves out ${counted(lotsLeftOut)} not shown on this page, see decisions.csv.`);
  }
  return sentences.join(" ");
}

function draw(view) {
  if (search.value !== view.search) search.value = view.search;
  filter.value = view.filter;
  for (const { cell, key } of headings) {
    if (key === view.sortKey) cell.setAttribute("aria-sort", view.isDescending ? "descending" : "ascending");
    else cell.removeAttribute("aria-sort");
  }

  const found = searched(sorted(byAttention, view.sortKey, view.isDescending), view.search);
  const kept = filtered(found, view.filter);
  const drawn = kept.slice(0, view.rows);
  const linked = view.linked === null ? -1 : lotNamed(view.linked);
  if (linked >= 0 && !drawn.includes(linked)) drawn.unshift(linked);
  const open = new Set(view.open);
  for (const body of [...table.tBodies]) body.remove();
  table.append(...drawn.map((lot) => bodyOf(lot, open.has(names[lot]))));

  shown.textContent = statusWords(view, found.length, kept.length, drawn.length);
  table.hidden = !drawn.length;
  more.hidden = drawn.length >= kept.length;
  labelToggle();
  fitToScreen();
}

function isAllOpen() {
  return table.tBodies.length > 0 && !table.querySelector(":scope > tbody:not(.open)");
}

function labelToggle() {
  toggle.textContent = isAllOpen() ? "Close all" : "Open all";
}

// Drop the columns that are needed least until the table fits. What is scrolled to must then clear its sticky header.
function fitToScreen() {
  table.className = "";
  for (let need = 1; need <= MOST_DROPS && table.offsetWidth > section.clientWidth; need++) {
    table.classList.add(`drop-${need}`);
  }
  if (table.offsetWidth > section.clientWidth) table.classList.add("squeezed");
  table.style.setProperty("--header", `${table.tHead.offsetHeight}px`);
}
