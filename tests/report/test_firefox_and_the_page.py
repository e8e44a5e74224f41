"""The page's main checks again, in Firefox. Playwright cannot drive a stock build of it, but Marionette can."""

import pytest

from tests.report.pages import CONTRASTS, OPEN_LOT, OVERFLOW, log_for, page_of
from tests.support import HOSTILE, browser_program

pytestmark = pytest.mark.long
PREFERENCES = {"network.dns.disabled": True, "layout.css.prefers-color-scheme.content-override": 0}
"""It can reach no host, and prefers the dark."""


class Firefox:
    def __init__(self, driver):
        self.driver = driver

    def ask(self, function):
        return self.driver.execute_script(f"return ({function})();")

    def wait_for(self, selector):
        return self.driver.find_element("css selector", selector)

    def visit(self, address):
        self.driver.navigate("about:blank")
        self.driver.navigate(address)
        self.wait_for("tr.lot")


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    program = browser_program("firefox-esr", "firefox")
    from marionette_driver.marionette import Marionette

    folder = tmp_path_factory.mktemp("firefox")
    driver = Marionette(
        bin=program, port=0, headless=True, prefs=PREFERENCES, workspace=str(folder), gecko_log=str(folder / "log")
    )
    driver.start_session()
    driver.timeout.implicit = 30
    yield Firefox(driver)
    driver.quit(in_app=True)
    driver.cleanup()


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    log = log_for(range(3000)).replace({"lot": {"L02998": HOSTILE[0]}})
    return page_of(tmp_path_factory.mktemp("page"), log).as_uri()


@pytest.mark.parametrize("width", [500, 820, 1280])
def test_a_link_opens_its_lot_in_sight_and_again_after_a_reload(firefox, address, width):
    firefox.driver.set_window_rect(width=width, height=760)
    firefox.visit(f"{address}#lot=L00103")
    for _ in range(2):
        firefox.wait_for("tbody.open")
        lot = firefox.ask(OPEN_LOT)
        assert (lot["name"], lot["verdict"], lot["isInSight"]) == ("L00103", "reject", True)
        assert firefox.ask(OVERFLOW) == 0
        firefox.driver.refresh()


def test_a_search_then_a_link_then_back(firefox, address):
    firefox.visit(address)
    firefox.wait_for("#search").send_keys("</script>")
    assert firefox.ask(OPEN_LOT)["name"] == HOSTILE[0]
    firefox.wait_for("#held a").click()
    assert firefox.wait_for("#search").get_property("value") == ""
    firefox.driver.go_back()
    firefox.wait_for("#table > tbody:only-of-type")
    assert firefox.wait_for("#search").get_property("value") == "</script>"
    firefox.wait_for("#search").send_keys("?")
    assert "no such lot" in firefox.wait_for("#shown").text


def test_the_dark_theme_is_legible(firefox, address):
    firefox.visit(f"{address}#lot=L00003")
    found = firefox.ask(CONTRASTS)
    assert found["paper"] < 0.5
    assert found["text"] >= 4.5
    assert found["marks"] >= 3
