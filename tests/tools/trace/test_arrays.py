from tests.tools.trace.test_recording import recording_of

SOURCE = """
import std.array
total : Array(N) -> N
def total(a) = { let sum = 0; for i in 0..len(a) { sum := sum + a[i] } sum }
poke : mut Array(N) -> ()
def poke(mut a) = a[0] := 9
def halves(a) = { poke(mut a[1..]); a }
def scratch(n) = total(array.make(n, 1)) + total(array.make(n, 2))
"""


def texts(recording):
    return [step["text"] for step in recording["steps"]]


def test_a_loop_stays_in_its_functions_frame(write):
    recording = recording_of(write(SOURCE), "-f", "total", "[4, 5]")
    assert [each["name"] for each in recording["activations"]] == ["total"]
    assert "Element 1 of array #0 is `5`." in texts(recording)
    assert [text for text in texts(recording) if "returns" in text] == ["`total` returns `9`."]


def test_a_store_through_a_view_changes_the_arrays_box(write):
    recording = recording_of(write(SOURCE), "-f", "halves", "[1, 2, 3]")
    drawn = [[slot["text"] for slot in each["slots"]] for each in recording["contents"]]
    assert drawn == [["1", "2", "3"], ["1", "9", "3"]]
    assert "Lend the view 1..3 of array #0." in texts(recording)
    assert recording["harm"] is None


def test_a_freed_array_leaves_its_box_to_the_next(write):
    recording = recording_of(write(SOURCE), "-f", "scratch", "20")
    assert texts(recording).count("Free array #0.") == 2
    assert {(each["address"], each["cells"]) for each in recording["contents"]} == {(0, 20)}
    assert "16..20 of 20" in [each["name"] for each in recording["contents"]]


def test_the_store_that_does_harm_is_found(write):
    path = write("def f(a) = { let b = a; b[1] := 7; a[0] + a[1] + b[1] }")
    recording = recording_of(path, "--unchecked", "-f", "f", "[|1, 2|]")
    assert (recording["expected"], recording["outcome"]) == ("10", "15")
    assert texts(recording)[recording["harm"]["step"]] == "Store `7` as element 1 of array #0."
    assert "`a[1]`" in recording["harm"]["text"]
