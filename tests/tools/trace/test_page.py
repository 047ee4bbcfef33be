"""The page, used in a real browser as a person would use it."""

from pathlib import Path

import pytest

from tests.cli.command import ROOT, SORT, lfpl
from tests.tools.trace.browser import CHROMIUM, Browser

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs `chromium` on the PATH")

REVERSE = """
def onto(l, r) = match l with nil => r | cons(d, h, t) => onto(t, cons(d, h, r))
def drop(l) = match l with nil => 0 | cons(d, _, t) => dispose(d) + drop(t)
"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def show(browser, write):
    """Opens a trace. Whatever the test then does, the page must not fail or ask for anything."""
    url = Path("t.html").absolute().as_uri()

    def show(*words, scheme="light"):
        assert lfpl("trace", *words, "-o", "t.html").code == 0
        browser.open(url, scheme)
        return browser

    yield show
    assert browser.heard("Runtime.exceptionThrown") == []
    assert {each["request"]["url"] for each in browser.heard("Network.requestWillBeSent")} == {url}


def step(page):
    return int(page.each("#counter")[0].split()[1].replace(",", ""))


def addresses(page, kind):
    return page.each(f".cell.{kind}", "Number(node.dataset.address)")


def test_buttons_keys_and_slider(show, write):
    page = show(write(REVERSE), "-f", "onto", "[1, 2, 3, 4, 5, 6]", "[]")
    for button, wanted in (
        ("back", 0),
        ("next", 1),
        ("next", 2),
        ("back", 1),
        ("last", 20),
        ("next", 20),
        ("first", 0),
    ):
        page.click(f"#{button}")
        assert step(page) == wanted
    for key, wanted in (
        ("ArrowRight", 1),
        ("PageDown", 11),
        ("End", 20),
        ("ArrowLeft", 19),
        ("Home", 0),
    ):
        page.press(key)
        assert step(page) == wanted
    page.click("#slider", across=0.5)
    assert step(page) == 10
    page.press("ArrowRight")
    assert (step(page), page.each("#slider", "node.value")) == (11, ["11"])


def test_it_plays_to_the_end(show, write):
    page = show(write(REVERSE), "-e", "1 + 2")
    page.click("#play")
    page.wait("document.querySelector('#play').textContent === 'Play'")
    assert page.each("#caption") == ["<expression> returns 3."]
    assert page.each("mark") == ["1 + 2"]


def test_space_plays_and_pauses(show):
    page = show(SORT)
    for label in "Pause", "Play":
        page.press(" ")
        assert page.each("#play") == [label]


def test_a_cell_is_overwritten_in_its_place(show, write):
    page = show(write(REVERSE), "-f", "onto", "[1, 2]", "[]")
    places = page.each(".cell", "node.getAttribute('transform')")
    assert (len(set(places)), len(page.each(".arrow"))) == (2, 1)
    page.press("ArrowRight")
    assert (page.each("mark"), addresses(page, "spare")) == (["l", "cons(d, h, t)"], [0])
    assert page.each("#stack span") == ["l = [1, 2]", "r = nil", "d = ◇0", "h = 1", "t = [2]"]
    page.press("ArrowRight")
    assert (page.each("mark"), addresses(page, "written")) == (["cons(d, h, r)"], [0])
    assert page.each(".slot.changed text") == ["nil"]
    page.press("End")
    assert page.each(".cell", "node.getAttribute('transform')") == places
    assert page.each(".tag") == ["result"]


def test_free_cells_and_the_stack(show, write):
    page = show(write(REVERSE), "-f", "drop", "[1, 2]")
    for _ in range(4):
        page.press("ArrowRight")
    assert (addresses(page, "free"), page.each("#stack b")) == ([0], ["drop", "drop"])
    assert page.each("#census") == ["1 cell in use, 1 free"]


def test_shared_cells_look_different(show):
    page = show(ROOT / "examples" / "dag.lfpl", "-f", "power", "3")
    page.press("End")
    assert addresses(page, "shared") == [1, 2]
    assert len(set(page.each(".box", "getComputedStyle(node).fill"))) == 2


def test_sorting_in_place_never_looks_shared(show):
    page = show(SORT, "-f", "sort", "[3, 1, 4, 2]")
    wrong = "document.querySelector('.cell.shared, .arrow.harmed')"
    sweep = f"recording.steps.filter((_, at) => (go(at), {wrong}))"
    assert page.evaluate(sweep) == []


def test_a_rejected_program(show, write):
    path = write(REVERSE + "def f(l) = onto(l, nil) ** l")
    page = show(path, "-f", "f", "[1, 2]", "--unchecked")
    assert page.each("#results dd") == ["[2, 1] ** [1, 2]", "[2, 1] ** [1]"]
    assert addresses(page, "harmed") == []
    page.click("#harm")
    assert (step(page), addresses(page, "harmed")) == (3, [0])
    assert page.each("#caption.bad")[0].endswith("What it held is still needed.")


def test_a_cut_trace_says_so(show):
    page = show(SORT, "-f", "sort", str(list(range(600, 0, -1))), "--steps", "1500")
    page.press("End")
    assert step(page) == 1500
    assert "cut at its limit of 1,500 steps" in page.each(".notice")[0]


def test_the_users_text_stays_text(show, write):
    source = (
        "-- </script><script>window.hit = 1</script><!-- <img src=x> $data &amp;\n"
        "(* 😀😀 *) def main() = (* <script> *) 1 + 2"
    )
    page = show(write(source, "<b>&.lfpl"))
    page.press("ArrowRight")
    assert page.each("#source div") == source.split("\n")
    assert (page.each("#file"), page.each("mark")) == (["<b>&.lfpl"], ["1 + 2"])
    assert page.evaluate("[window.hit, document.scripts.length, document.images.length]") == [
        None,
        2,
        0,
    ]


def test_dark(show):
    page = show(SORT, scheme="dark")
    assert page.each("body", "getComputedStyle(node).backgroundColor") == ["rgb(14, 17, 23)"]


def test_a_step_in_an_imported_file_names_that_file(show, write):
    write('def zero() = 0\ndef one() = if zero() then abort("-- if") else 1', "lib.lfpl")
    page = show(write("import lib\ndef main() = lib.one() + 1"))
    page.press("ArrowRight")
    page.press("ArrowRight")
    assert page.each("#file")[0].endswith("lib.lfpl")
    assert page.each("mark") == ["zero()"]
    assert page.each("#source div", "getComputedStyle(node).counterSet").count("line 0") == 1
    assert [each[:3] for each in page.each(".comment")] == ["-- "]
    assert '"-- if"' in page.each("#source span")
