"""What a certificate tells a customer's inspector, for each kind of plan. The lots are simulated."""

import re
import shutil
from pathlib import Path

import pytest

import lotgate
from lotgate.report.certificates import document
from lotgate.report.certificates.version_2 import digits
from tests.ledger.plant import FAILED, PASSED, PLAN
from tests.report.certificates.reading import seen
from tests.support import ROOT

STORED = ROOT / "tests/stored"
TIMED = 'kind = "time_terminated"\n'
SEQUENTIAL = 'kind = "sequential"\nalpha = 0.1\nbeta = 0.1\n'
MISSION = TIMED + "reliability = 0.95\nmission_time = 100000\nconfidence = 0.9\n"
OVEN = "stress = { activation_energy = 0.7, use_temperature = 55, test_temperature = 125 }\n"
JARGON = ("θ", "χ", "chi_square", "anytime", "looks =", "consumer's risk", "fail by", "fails by")


def units(*rows):
    return "lot,time,status,count\n" + "".join(f"A,{row}\n" for row in rows)


KINDS = {
    "later failures": (
        TIMED + "n = 3\nr = 1\nstop_time = 500",
        units("501,failed,1", "502,failed,1", "503,failed,1"),
        # 1,500 h ÷ ln 10 = 651.4 h.
        ["3 units failed: 1 at 501 h, 1 at 502 h and 1 at 503 h", "showed later failures", "at least 651 h"],
    ),
    "HTOL by reliability": (
        TIMED + "reliability = 0.99\nmission_time = 87600\nconfidence = 0.6\nstop_time = 1000\n" + OVEN,
        units("1000,survived,103"),
        # −ln 0.99 ÷ 87,600 h = 114.7 FIT.
        ["at most 115 FIT", "at 125 °C", "77.6 times", "No unit was tested to that age"],
    ),
    "HTOL by total hours": (
        TIMED + "total_life = 77000\nconfidence = 0.6\nn = 77",
        units("1000,survived,77"),
        # −ln 0.4 ÷ 77,000 h = 11,899.9 FIT.
        ["at most 11,900 FIT", "must reach a total running time of 77,000 h"],
    ),
    "success run": (MISSION, units("100000,survived,45"), ["45 units must be tested for 100,000 h, with no failure"]),
    "Weibull": (MISSION + "weibull_shape = 2\nn = 12", units("200000,survived,12"), ["rises with age"]),
    "replacement": (
        TIMED + "n = 10\nr = 2\nstop_time = 1000\nreplacement = true",
        units("200,failed,1", "1000,survived,10"),
        ["10,000 h, with at most 1 failure", "were replaced", "1 at 200 h"],
    ),
    "failure-terminated": (
        'kind = "failure_terminated"\nr = 2\nacceptability_constant = 1000\nn = 10',
        units("100,failed,1", "800,failed,1", "800,survived,8"),
        ["2,000 h before failure number 2", "1 more unit failed", "1 at 100 h and 1 at 800 h"],
    ),
    "sequential": (
        'kind = "sequential"\nh0 = 1000\nh1 = -1000\ns = 500\nr0 = 9\nn = 20',
        units("20,failed,1", "300,survived,19"),
        ["To pass with 1 failure, the units must reach a total running time of 1,500 h"],
    ),
    "readpoints": (
        SEQUENTIAL + "theta0 = 300000\ntheta1 = 30000\nn = 120\nreadpoints = [168, 500, 1000]",
        "lot,time,on_test,failures\nA,168,120,0\nA,500,120,0\nA,1000,120,0\n",
        ["inspects 120 units at 168, 500 and 1,000 h", "mean life is at least 30,000 h"],
    ),
    "nonparametric": (
        'kind = "nonparametric"\nshape = "ifr"\ntarget = "quantile"\nq = 0.1\ngoal = 1000\nstop_time = 1500\n'
        "c = 1\nconfidence = 0.9",
        units("700,failed,1", "1500,survived,25"),
        ["at least 90% of its units last 1,000 h, if the failure rate never falls with age"],
    ),
    "demonstration": (
        'kind = "demonstration"\ngoal = 1000',
        units("200,failed,1", "1000,survived,9"),
        ["must reach a total running time of 3,890 h", "was 9,200 h"],  # χ²(0.9; 4) ÷ 2 = 3.8897.
    ),
    "summary": (
        'kind = "demonstration"\ngoal_fit = 20000',
        "lot,total_life,failures\nA,500000,2\n",
        ["is at most 20,000 FIT", "only totals", "with 2 failures"],
    ),
}


def certificate_of(cli, write, plan, log):
    write(f'[input]\ntime_unit = "h"\n[certificate]\nissuer = "Plant 2"\n[plans.p]\n{plan}\n', "config.toml")
    cli("audit", write(log), "--config", "config.toml")
    assert cli("certify audit-report --out out").status == 0
    return Path("out/A.html")


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_plan_makes_one_claim_in_plain_words(cli, write, kind):
    plan, log, phrases = KINDS[kind]
    path = certificate_of(cli, write, plan, log)
    text = seen(path)
    assert re.findall("What (was required|was tested|happened|that shows)", text) == [
        "was required",
        "was tested",
        "happened",
        "that shows",
    ]
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert text.count("% confidence") == 1
    assert [word for word in JARGON if word in text] == []
    assert lotgate.verify(path).passed


def test_a_lot_that_passed_early_and_then_had_failures_says_so(cli):
    cli("init --example htol")
    cli("audit readpoints --config lotgate.toml --lots lots.csv")
    cli("certify audit-report Q22 --out out")
    text = seen("out/Q22.html")
    assert set(re.findall(r"[\d,]+ FIT", text)) == {"1,000 FIT"}
    assert "passed after 214 h on test, with no failure. After that, 3 units failed between 500 and 1,000 h" in text
    assert "the whole test does not show this claim" in text
    assert "later failures" in cli("verify out/Q22.html").out


MEAN_1000 = TIMED + "theta1 = 1000\nconfidence = 0.9\n"
WALD = 'kind = "sequential"\ntheta0 = 3000\ntheta1 = 1000\nalpha = 0.05\nbeta = 0.1\nn = 20'
ONE_MISSION = TIMED + "reliability = 0.9\nmission_time = 500\nconfidence = 0.9\n"


@pytest.mark.parametrize(
    ("plan", "rows", "objection"),
    [
        (WALD, ["300,failed,10", "320,failed,10"], "speaks against"),  # 6,200 h ÷ 20 = 310 h.
        (MEAN_1000 + "n = 5", ["470,failed,5"], "speaks against"),
        # With one failure, 90% confidence in 1,000 h takes χ²(0.9; 4) ÷ 2 × 1,000 = 3,890 h.
        (MEAN_1000 + "n = 5", ["470,failed,1", "850,survived,4"], "does not show"),
        (MEAN_1000 + "n = 5", ["470,failed,1", "860,survived,4"], None),
        (ONE_MISSION, ["510,failed,22"], None),  # Each unit did last its 500 h.
    ],
)
def test_a_claim_that_the_whole_test_does_not_bear_out_says_so_twice(cli, write, plan, rows, objection):
    text = seen(certificate_of(cli, write, plan, units(*rows)))
    assert re.findall("the whole test (speaks against|does not show)", text) == ([objection] * 2 if objection else [])


def test_no_lot_passes_at_a_time_when_nobody_could_know_it(cli, write):
    plan = TIMED + "fit1 = 100\nconfidence = 0.6\nn = 231\nc = 1\n" + OVEN
    text = seen(certificate_of(cli, write, plan, "lot,time,on_test,failures\nA,1000,231,0\nA,2000,231,1\n"))
    assert "passed at the inspection at 2,000 h, with 1 failure" in text
    assert "after that" not in text.lower()


@pytest.mark.parametrize(
    ("plan", "rows", "words"),
    [
        (ONE_MISSION + "c = 3", ["1,survived,3", "500,survived,62"], "Of those, 3 ran for only 1 h"),
        (ONE_MISSION + "c = 3", ["1,survived,3", "500,survived,62"], "stops early uses up an allowed failure"),
        # 1,000 h × ln 10 ÷ 20 = 115.13 h.
        (MEAN_1000 + "n = 20", ["200,survived,20"], "must be tested for 116 h"),
        (MEAN_1000 + "n = 20", ["115.2,survived,20"], "must be tested for 115.2 h"),
        (TIMED + "n = 77\nstop_time = 1000\nconfidence = 0.6\n" + OVEN, ["1000,survived,77"], "age. That assumes"),
    ],
)
def test_the_page_leaves_no_false_impression(cli, write, plan, rows, words):
    assert words in seen(certificate_of(cli, write, plan, units(*rows)))


@pytest.mark.parametrize(("hours", "went_on"), [(116, False), (200, True)])
def test_a_test_went_on_only_past_the_time_that_the_page_gives(cli, write, hours, went_on):
    text = seen(certificate_of(cli, write, MEAN_1000 + "n = 20", units(f"{hours},survived,20")))
    assert "passed after 116 h" in text
    assert ("The test went on" in text) == went_on


def test_a_plan_for_a_mean_life_explains_that_and_gives_no_fit(cli, write):
    plan = MEAN_1000 + "c = 2\nn = 5\nreplacement = true"
    text = seen(certificate_of(cli, write, plan, units("100,failed,1", "1100,survived,5")))
    assert "FIT" not in text
    assert "A mean life is an average" in text


def test_a_time_with_no_unit_still_reads_as_a_time():
    assert digits.Lives(None).exact(1017) == "1,017\u00a0time units"


def test_a_failure_that_was_amended_away_is_at_the_top(plant):
    plant.night(A=PASSED)
    plant.night(A=FAILED)
    plant.night(A=PASSED)
    plant.review("A amend")
    plant.night()
    plant.certify()
    top, rest = seen("certificates/A.html").split("What was required")
    assert "has been taken out of the log" in top
    assert "the log showed the failure of unit a1 at 150 h, which it no longer has" in rest
    assert "is now reject" not in rest


def test_many_failures_are_all_accounted_for(cli, write):
    log = units(*(f"{500 + hours},failed,1" for hours in range(1, 41)))
    text = seen(certificate_of(cli, write, TIMED + "n = 40\nr = 1\nstop_time = 500", log))
    assert "After that, 40 units failed: 1 at 501 h" in text
    assert "1 at 511 h and 29 between 512 and 540 h" in text


def test_failures_that_one_inspection_found_are_not_put_after_the_reject(cli, write):
    write(f"[plans.p]\n{TIMED}n = 77\nr = 2\nstop_time = 1000\n", "config.toml")
    cli("audit", write("lot,time,on_test,failures\nA,500,77,0\nA,1000,77,5\n"), "--config", "config.toml")
    cli("certify audit-report A --out out")
    assert "with 2 failures. The log has 3 further failures" in seen("out/A.html")


def test_an_excluded_failure_is_not_called_a_later_one(plant):
    plant.configure(PLAN + "spares = 1\n")
    plant.night(A=PASSED + " a4,100,FAIL")
    plant.review("A exclude --unit a4", reason="The clamp slipped")
    plant.night()
    plant.certify()
    text = seen("certificates/A.html")
    assert "excluded the failure of unit a4 at 100 h: The clamp slipped" in text
    assert "as logged, the plan would have rejected the lot" in text
    assert "After that" not in text


@pytest.mark.parametrize(("written", "edited"), [("Plant 2", "Plant 3"), ("501", "901"), ("After that", "Not once")])
def test_a_search_and_replace_through_the_whole_file_is_caught(cli, write, written, edited):
    path = certificate_of(cli, write, *KINDS["later failures"][:2])
    path.write_bytes(path.read_bytes().replace(written.encode(), edited.encode()))
    assert [kind for kind, _ in lotgate.verify(path).problems[:1]] == ["altered"]


def test_a_caution_that_is_dropped_from_page_and_data_is_caught(cli, write):
    path = certificate_of(cli, write, *KINDS["later failures"][:2])
    data = document.data_in(path.read_text("utf-8"), path)
    path.write_bytes(document.render(data["evidence"], data["view"] | {"cautions": []}).encode())
    assert not lotgate.verify(path).passed


@pytest.mark.parametrize("path", sorted((STORED / "certificate-2").glob("*.html")), ids=lambda path: path.stem)
def test_a_stored_certificate_of_version_2_verifies(path):
    """If this fails, a sentence or the template has changed. Put it back, and make the change in a new version."""
    signers = path.with_name("allowed_signers") if shutil.which("ssh-keygen") else None
    assert lotgate.verify(path, signers=signers).problems == []


@pytest.mark.parametrize(
    ("lot", "written", "edited"),
    [("EXCLUDED", "excluded the failure", "checked the survival"), ("SECOND-TRY", "a retest of", "a sister of")],
)
def test_an_edited_remark_of_release_0_3_0_is_caught(write, lot, written, edited):
    page = (STORED / f"release-0.3.0/certificates/{lot}.html").read_bytes()
    assert not lotgate.verify(write(page.replace(written.encode(), edited.encode()), "edited.html")).passed


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        (digits.bound(2171.472, digits.DOWN), "2,170"),
        (digits.bound(1278.55, digits.UP), "1,280"),
        (digits.bound(87600.0, digits.DOWN), "87,600"),
        (digits.bound(999.9999999999, digits.DOWN), "1,000"),
        (digits.about(16427.72), "16,428"),
        (digits.about(0.000123456), "0.000123"),
        (digits.share(0.9705), "97.05%"),
        (digits.share(0.97053912), "97%"),
        (digits.share(0.99987654), "99.987%"),
    ],
)
def test_a_claim_is_never_rounded_in_the_lots_favour(printed, expected):
    assert printed == expected


def with_a_long_history(plant):
    """Return the page of a lot with 12 earlier attempts, 15 exclusions, further reviews, and 12 long cells."""
    long_words, columns = (
        "The fixture was found at fault, and was rebuilt. " * 8,
        [f"Text{number}" for number in range(12)],
    )
    plant.configure(PLAN + f"spares = 15\n[certificate]\nissuer = '{long_words}'\nshow = {columns}\n")
    earlier = [f"ATTEMPT-{number}-" + "X" * 40 for number in range(12)]
    plant.lots_header = ",".join(["lot", *columns])
    plant.listed = "\n".join(lot + f',"{long_words}"' * 12 for lot in [*earlier, "A"])
    spares = " ".join(f"s{number},{100 + number},FAIL" for number in range(15))
    plant.night(A=f"{PASSED} {spares}", **dict.fromkeys(earlier, FAILED))
    for lot, retest in zip(earlier, [*earlier[1:], "A"], strict=True):
        plant.review(f"{lot} retest --as {retest}", reason=f"{lot} {long_words}")
    for number in range(15):
        plant.review(f"A exclude --unit s{number}", by=f"Reviewer {number}", reason=f"{number} {long_words}")
    plant.night()
    assert plant.certify() == {"A"}
    return Path("certificates/A.html")


def sheets(page):
    return {paper: len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) for paper in ("A4", "Letter")}


@pytest.mark.long
def test_a_long_history_is_stated_whole_on_one_sheet(plant, visit):
    path = with_a_long_history(plant)
    assert len(re.findall(r"ATTEMPT-\d+-X+… \(was rejected\)", seen(path))) == 12
    assert "excluded 15 failures" in seen(path)
    page = visit(path)
    assert sheets(page) == {"A4": 1, "Letter": 1}
    page.set_viewport_size({"width": 320, "height": 640})
    assert page.evaluate("document.documentElement.scrollWidth") == 320


@pytest.mark.long
def test_a_record_is_marked_in_black_and_has_no_line_to_sign(plant, visit):
    plant.night(A=FAILED)
    plant.certify("A")
    page = visit("certificates/A.html")
    page.emulate_media(media="print")
    assert page.evaluate("getComputedStyle(document.querySelector('main')).borderTopStyle") == "dashed"
    assert page.inner_text("main").startswith("NOT A CERTIFICATE")
    assert "Signature" not in page.inner_text("main")
    assert sheets(page) == {"A4": 1, "Letter": 1}
