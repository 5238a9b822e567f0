import pytest

from bnc.formats.excel.number_formats import formatted

ACCOUNTING = '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)'


@pytest.mark.parametrize(
    ("number", "code", "text"),
    [
        (0.125, "0.0%", "12.5%"),
        (0.125, "0%", "13%"),
        (1.005, "0.00", "1.01"),
        (0, "0.00", "0.00"),
        (0.5, "#.##", ".5"),
        (2, "0.##", "2"),
        (1234567, "#,##0", "1,234,567"),
        (1234567, '#,##0,"k"', "1,235k"),
        (-1200.5, "#,##0.00\\ [$€-407]", "-1,200.50 €"),
        (-5, "0;[Red]-0", "-5"),
        (1200.5, ACCOUNTING, "$1,200.50"),
        (-3, ACCOUNTING, "$(3.00)"),
        (0, ACCOUNTING, "$-"),
        (1067, "00000", "01067"),
        (5551234, "000-0000", "555-1234"),
        (12, '"No. "0" a;b/c"', "No. 12 a;b/c"),
        (2.5, 'General" kg"', "2.5 kg"),
        (12345, "0.00E+00", "1.23E+04"),
        (0.00012, "##0.0E+0", "120.0E-6"),
        (0.5, "# ?/?", None),
        (5, "[>9]0;0.0", None),
        (5, "@", None),
        (float("inf"), "0", None),
    ],
)
def test_a_number_as_a_spreadsheet_shows_it(number, code, text):
    assert formatted(number, code) == text
