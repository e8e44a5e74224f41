"""Simulated reports, and questions to a browser, that the tests of the pages share."""

import pandas as pd

import lotgate

PLAN = {"kind": "time_terminated", "n": 5, "r": 1, "stop_time": 1000}


def fate(number):
    """One lot in ten is rejected, and one in fifty is still running."""
    if number % 10 == 3:
        return "reject", "hold"
    if number % 50 == 7:
        return "continue", "testing"
    return "accept", "release"


def log_for(numbers):
    spans = {
        "reject": [(300, "failed", 1), (1000, "survived", 4)],
        "continue": [(400, "survived", 5)],
        "accept": [(1000, "survived", 5)],
    }
    rows = [(f"L{number:05}", *span) for number in numbers for span in spans[fate(number)[0]]]
    return pd.DataFrame(rows, columns=["lot", "time", "status", "count"])


def page_of(folder, log, plans=None, lots=None, **options):
    """Audit, and return the report's page. Each call writes over the last."""
    result = lotgate.audit(log, {"plans": plans or {"p": PLAN}}, lots, **options)
    return result.write(folder / "report") / "report.html"


def listed(page):
    return page.locator("tr.lot th").all_inner_texts()


OPEN_LOT = """() => {
  const body = document.querySelector("tbody.open");
  const [name, verdict, disposition] = [...body.rows[0].cells].map((cell) => cell.textContent);
  const box = body.rows[0].cells[0].getBoundingClientRect();
  const isInSight = body.contains(document.elementFromPoint(box.left + box.width / 2, box.top + 3));
  return { name, verdict: verdict.slice(2), disposition, isInSight, evidence: body.rows[1].innerText };
}"""
"""The first lot that is open. It is in sight if its name is on the screen, with nothing over it."""

OVERFLOW = "() => document.documentElement.scrollWidth - document.documentElement.clientWidth"

CONTRASTS = """() => {
  const luminance = (colour) => {
    const [red, green, blue] = colour.match(/[\\d.]+/g).map((level) => level / 255)
      .map((share) => (share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4));
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  };
  const behind = (node) => {
    const colour = getComputedStyle(node).backgroundColor;
    return /^rgba.*, 0.$/.test(colour) && node !== document.body ? behind(node.parentElement) : colour;
  };
  const contrast = (colour, node) => {
    const [darker, lighter] = [luminance(colour), luminance(behind(node))].sort((a, b) => a - b);
    return (lighter + 0.05) / (darker + 0.05);
  };
  const least = (nodes, ratioOf) => Math.min(...nodes.filter((node) => node.getClientRects().length).map(ratioOf));
  const all = (selector) => [...document.querySelectorAll(selector)];
  const hasText = (node) => [...node.childNodes].some((child) => child.nodeType === 3 && child.data.trim());
  return {
    paper: luminance(behind(document.body)),
    text: least(all("body *").filter(hasText), (node) =>
      contrast(getComputedStyle(node)[node instanceof SVGElement ? "fill" : "color"], node)),
    marks: Math.min(
      least(all("polyline, .mark path, .required line, .pooled line, .limit"), (node) =>
        contrast(getComputedStyle(node).stroke, node)),
      least(all(".track i, .columns i:not(.other)"), (node) => contrast(behind(node), node.parentElement)),
    ),
  };
}"""
"""The luminance of the paper, and the least contrast of any text and of any chart's marks, as WCAG 2 defines them."""
