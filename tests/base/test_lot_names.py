"""A name is folded in one way, alone or in a column."""

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotgate.base.lot_names import fold, fold_name


@pytest.mark.parametrize(
    ("name", "other"),
    [("Straße", "STRASSE"), ("STRAẞE", "strasse"), ("é", "E\u0301"), (" a\u00a0", "A"), ("οδος", "ΟΔΟΣ"), ("ı", "I")],
)
def test_spellings_of_one_name_share_a_key(name, other):
    assert fold_name(name) == fold_name(other)


def test_an_accent_or_an_inner_space_makes_another_name():
    assert len({fold_name(name) for name in ("e1", "é1", "e 1")}) == 3


@given(st.lists(st.text(max_size=4), max_size=6))
def test_a_column_is_folded_as_each_name_is(names):
    column = pa.chunked_array([names[:2], names[2:]], pa.string())
    assert fold(column, merge=True).to_pylist() == [fold_name(name) for name in names]
