import numpy as np
import pytest

from hyflex_py.text import format_value, guard_formula


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (10**20 + 1, "100,000,000,000,000,000,001"),
        (np.uint8(7), "7"),
        (1234.0, "1,234"),
        (np.float32(1234.5), "1,234.50"),
        (0.00012345, "0.000123"),
        (1e300, "1e+300"),
        (True, "True"),
        (None, "None"),
    ],
)
def test_a_value_is_formatted_for_a_table(value, text):
    assert format_value(value) == text


def test_only_text_that_a_spreadsheet_would_evaluate_is_guarded():
    formulas, harmless = ["=1+1", " @A1", "-1+2", "\tx", "+a"], ["-5", "+1.5", "a=b", "", -5, None]
    assert list(map(guard_formula, formulas)) == [f"'{formula}" for formula in formulas]
    assert list(map(guard_formula, harmless)) == harmless
