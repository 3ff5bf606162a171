import pytest
from hypothesis import given
from hypothesis import strategies as st

from resgis.notes import counted
from resgis.output.wording import Money, days, duration, number, percent, series


@given(st.floats(1e-3, 1e15), st.integers(1, 3))
def test_a_number_keeps_its_size_and_only_the_digits_asked_for(value, digits):
    text = number(value, digits).replace(",", "")
    assert float(text) == pytest.approx(value, rel=0.5001 * 10 ** (1 - digits))
    assert len(text.replace(".", "").strip("0")) <= digits


@pytest.mark.parametrize("write", [number, duration, percent, Money(True)])
@pytest.mark.parametrize("missing", [None, float("nan")])
def test_a_missing_number_is_never_zero(write, missing):
    assert write(missing) == "unknown"


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "$0"), (950.4, "$950"), (999_700, "$1 million"), (12_340_000, "$12.3 million"),
     (2e9, "$2 billion")],
)  # fmt: skip
def test_money(value, text):
    assert Money(in_dollars=True)(value) == text
    assert Money(in_dollars=False)(value) == text[1:]


def test_a_small_chance_is_not_none_and_a_large_one_is_not_certain():
    shares = [0, 0.004, 0.5, 0.996, 1]
    assert [percent(s) for s in shares] == ["0%", "under 1%", "50%", "over 99%", "100%"]


def test_phrases():
    assert (counted(1, "crew"), counted(1200, "crew")) == ("1 crew", "1,200 crews")
    assert (series(["a"]), series(["a", "b", "c"])) == ("a", "a, b and c")
    assert days(1826, explained=True) == "1,826 days (about 5 years)"
