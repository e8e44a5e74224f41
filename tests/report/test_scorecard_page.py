"""scorecard.html in a real browser."""

import pandas as pd

from tests.ledger.plant import FAILED, Plant
from tests.support import HOSTILE


def test_the_page_shows_text_as_text_and_fits_a_phone_and_a_sheet(cli, visit):
    plant = Plant(cli, "ledger.db")
    names = [f"L{number}" for number in range(len(HOSTILE))]
    pd.DataFrame({"lot": names, "=Supplier,": HOSTILE}).to_csv("suppliers.csv", index=False)
    plant.night("--lots", "suppliers.csv", **{name: FAILED.replace("a", name) for name in names})
    plant.review("L0 waive", reason=HOSTILE[1])
    assert cli("scorecard --ledger ledger.db --out card --by =Supplier,").status == 0
    cells = pd.read_csv("card/scorecard.csv")["'=Supplier,"]
    assert {"'=cmd|' /C calc'!A0", "'@SUM(1)", "'-2+3", HOSTILE[0]} < set(cells)

    page = visit("card/scorecard.html")
    assert {name for name in HOSTILE if name.isprintable()} < set(page.locator("#outcomes tbody th").all_inner_texts())
    assert HOSTILE[1] in page.locator("#concessions").inner_text()
    assert page.locator("figure circle").count() == 12
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 720, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") == 720
