// Turn what the reader does into a view, and keep it in the browser's history, so that Back and a reload restore it.

const LOT_LINK = "#lot=";
let view = freshView();

// Once the table no longer shows what a lot's link led to, the address must not name that lot.
function remember() {
  const isLinkStale = view.linked === null && location.hash.startsWith(LOT_LINK);
  history.replaceState(view, "", isLinkStale ? "#lots" : undefined);
}

function change(changes) {
  view = { ...view, ...changes };
  draw(view);
  remember();
}

// A search for a whole name, or one that leaves a single lot, opens that lot, and so gives its reason.
function narrow() {
  const named = lotNamed(search.value);
  const open = named < 0 ? [] : [names[named]];
  change({ search: search.value, filter: filter.value, rows: FIRST_ROWS, linked: null, open });
  if (table.tBodies.length === 1) openOrClose([table.tBodies[0]], true);
}

function linkedName() {
  const encoded = location.hash.slice(LOT_LINK.length);
  try {
    return decodeURIComponent(encoded);
  } catch {
    return encoded; // It was typed by hand, with a bare percent sign.
  }
}

function showLinkedLot() {
  const lot = lotNamed(linkedName());
  if (lot < 0) {
    change(freshView({ search: linkedName(), linked: linkedName() }));
    section.scrollIntoView();
    return;
  }
  change({ search: "", filter: "", linked: names[lot], open: [...new Set([...view.open, names[lot]])] });
  const body = table.querySelector(`tbody[data-lot="${lot}"]`);
  body.querySelector("button").focus({ preventScroll: true });
  body.scrollIntoView();
}

function followAddress() {
  view = history.state ?? view;
  if (location.hash.startsWith(LOT_LINK)) showLinkedLot();
  else change({});
}

function followLink(event) {
  const link = event.target.closest("a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const address = link.getAttribute("href");
  if (address.startsWith(LOT_LINK)) {
    event.preventDefault();
    history.pushState(null, "", address);
    showLinkedLot();
  } else if ("search" in link.dataset || "filter" in link.dataset) {
    event.preventDefault();
    history.pushState(null, "", address);
    change(freshView({ search: link.dataset.search ?? "", filter: link.dataset.filter ?? "" }));
    search.focus({ preventScroll: true });
    section.scrollIntoView();
  }
}

function openOrClose(bodies, isOpen) {
  const open = new Set(view.open);
  for (const body of bodies) {
    setOpen(body, isOpen);
    if (isOpen) open.add(names[body.dataset.lot]);
    else open.delete(names[body.dataset.lot]);
  }
  view = { ...view, open: [...open] };
  labelToggle();
  remember();
}

function showMore() {
  const firstNew = table.tBodies.length;
  change({ rows: view.rows + MORE_ROWS });
  table.tBodies[firstNew]?.querySelector("button").focus();
}

search.addEventListener("input", narrow);
filter.addEventListener("change", narrow);
more.addEventListener("click", showMore);
toggle.addEventListener("click", () => openOrClose([...table.tBodies], !isAllOpen()));
table.addEventListener("click", (event) => {
  const body = event.target.closest("tr.lot")?.parentNode;
  if (body) openOrClose([body], !body.classList.contains("open"));
});
for (const { cell, key } of headings) {
  cell.addEventListener("click", () => {
    change({ sortKey: key, isDescending: key === view.sortKey && !view.isDescending, linked: null });
  });
}
document.addEventListener("click", followLink);
window.addEventListener("popstate", followAddress);
window.addEventListener("resize", fitToScreen);

document.getElementById("browser").hidden = false;
const isFirstVisit = history.state === null;
followAddress();
// The table has moved whatever stands below it.
if (isFirstVisit && location.hash) document.getElementById(location.hash.slice(1))?.scrollIntoView();
