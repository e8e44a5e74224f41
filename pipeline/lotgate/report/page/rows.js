// One lot's rows in the table. A user's text goes in only as text nodes, and never as markup.

const table = document.getElementById("table");
const headings = [...table.tHead.rows[0].cells].map((cell) => {
  const decimals = Number(cell.dataset.decimals);
  const digits = new Intl.NumberFormat("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  return { cell, key: cell.dataset.key, digits };
});
const badges = document.getElementById("badges").content;

// The page holds the evidence for readers with no script. From here on, it is shown in the table instead.
const evidenceSection = document.getElementById("evidence");
const evidenceByName = new Map();
for (const evidence of evidenceSection.querySelectorAll("[id^='lot=']")) {
  evidenceByName.set(decodeURIComponent(evidence.id.slice("lot=".length)), evidence);
  evidence.removeAttribute("id");
}
evidenceSection.remove();

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function shortened(text, longest) {
  const letters = [...text];
  return visible(letters.length > longest ? `${letters.slice(0, longest - 1).join("")}…` : text);
}

function isStopped(lot) {
  return ["hold", "scrapped", "retested", "void"].includes(valueOf(lot, "disposition"));
}

// A number has been rounded already, to the side on which it claims no more than the data do.
function cellText(lot, heading) {
  const value = valueOf(lot, heading.key);
  if (value === undefined) return "–";
  if (typeof value === "string") return shortened(value, 120);
  if (value >= 1e13 || (value > 0 && value < 1e-6)) return value.toPrecision(3);
  return heading.digits.format(value);
}

function noteOn(lot, heading) {
  return valueOf(lot, heading.key) === undefined ? undefined : valueOf(lot, `${heading.key}_note`);
}

function cellOf(lot, heading) {
  const text = cellText(lot, heading);
  const cell = element(heading.key === "lot" ? "th" : "td", heading.cell.className);
  cell.classList.toggle("short", text.length < 15);
  if (heading.key === "lot") {
    cell.scope = "row";
    cell.append(element("button", "", withSpacesShown(text)));
  } else if (heading.key === "verdict") {
    cell.append(badges.querySelector(`.${valueOf(lot, "verdict")}`)?.cloneNode(true) ?? text);
  } else if (heading.key === "disposition" && isStopped(lot)) {
    cell.append(element("span", `verdict ${text}`, text));
  } else if (heading.key === "recorded" && valueOf(lot, "mismatch")) {
    cell.append(element("span", "shipped", `${text}\u00a0≠`));
  } else {
    cell.append(text);
  }
  const note = noteOn(lot, heading);
  if (note) cell.append(element("small", "", note));
  return cell;
}

// The cells again, as a list. The style shows only those for which the table has no room.
function droppedCells(lot) {
  const filled = headings.filter((heading) => valueOf(lot, heading.key) !== undefined);
  const facts = filled.map((heading) => {
    const note = noteOn(lot, heading);
    const text = cellText(lot, heading) + (note ? ` (${note})` : "");
    return element("span", heading.cell.classList[0], `${heading.cell.textContent}: `, element("b", "", text));
  });
  return element("p", "dropped", ...facts);
}

function briefEvidence(lot) {
  const reason = valueOf(lot, "reason");
  const whyNoForecast = valueOf(lot, "why_no_forecast");
  const noForecast = whyNoForecast && `No forecast: ${whyNoForecast}.`;
  const sentences = new Set([valueOf(lot, "why"), reason, valueOf(lot, "past"), noForecast]);
  const paragraphs = [...sentences].filter(Boolean).map((sentence) => element("p", "", visible(sentence)));
  const word = /^\w[\w.-]*$/.test(names[lot]) ? names[lot] : "LOT"; // Any other name needs a shell's quotes.
  const advice = valueOf(lot, "departed")
    ? ["No log has this lot any longer. For its past, run ", element("code", "", `lotgate history ${word}`), "."]
    : ["For its full evidence, run ", element("code", "", `lotgate explain . ${word}`), " in this report's folder."];
  return element("div", "", ...paragraphs, element("p", "quiet", ...advice));
}

function setOpen(body, isOpen) {
  body.classList.toggle("open", isOpen);
  body.querySelector("button").setAttribute("aria-expanded", isOpen);
  body.rows[1]?.remove();
  if (!isOpen) return;
  const lot = Number(body.dataset.lot);
  const evidence = evidenceByName.get(names[lot]) ?? briefEvidence(lot);
  const cell = element("td", "", element("div", "contained", droppedCells(lot), evidence));
  cell.colSpan = headings.length;
  body.append(element("tr", "evidence", cell));
}

function bodyOf(lot, isOpen) {
  const body = element("tbody", "", element("tr", "lot", ...headings.map((heading) => cellOf(lot, heading))));
  body.dataset.lot = lot;
  body.rows[0].classList.toggle("stopped", isStopped(lot));
  setOpen(body, isOpen);
  return body;
}
