import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.tables.reading import read_table
from gbas_air.formats.tables.writing import Column, write_rows


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "a.csv").write_bytes(text.encode(encoding))
        columns = read_table(tmp_path / "a.csv", ["azimuth_deg", "range_m"], ["sigma_pr_gnd_m"])
        return {name: values.tolist() for name, values in columns.items()}

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "azimuth_deg,range_m\n10.5,1234.5\n-2,7\n",
        "sep=;\r\nAZIMUTH_DEG;Range_M;\r\n10,5;1.234,5;\r\n-2;7;\r\n;;\r\n",
        'Sky at Z\xfcrich\n\nname, Range (m), Azimuth [deg]\n"a, b","1,234.5",10.5\n\nc,7,-2',
        "azimuth_deg\trange_m\r10,5\t1 234,5\r# a remark\r-2\t7\r",
        "# azimuth_deg   range_m\n   10.5   1.2345e3\n   -2   +7\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, text, encoding):
    assert read(text, encoding) == {"azimuth_deg": [10.5, -2], "range_m": [1234.5, 7]}


def test_a_quoted_cell_may_span_lines(read):
    assert read('azimuth_deg,range_m,note\n1,2,"a\nb\n"')["range_m"] == [2]


def test_a_column_named_much_like_an_absent_optional_one_is_warned_of(read):
    with pytest.warns(GbasWarning, match="'Sigma' is passed over"):
        read("azimuth_deg,range_m,Sigma\n1,2,3\n")


def test_an_optional_column_may_have_empty_cells(read):
    found = read("azimuth_deg,range_m,sigma_pr_gnd_m\n1,2,0.3\n1,2,\n1,2\n")
    np.testing.assert_equal(found["sigma_pr_gnd_m"], [0.3, np.nan, np.nan])


@pytest.mark.parametrize(
    ("row", "value"),
    [("0,5;1,234", 1.234), ("0.5;1,234", 1234), ("0,5;1.234", 1234), ("5;1.234", 1.234)],
)
def test_the_rest_of_the_file_says_which_mark_is_decimal(read, row, value):
    assert read(f"azimuth_deg;range_m\n{row}\n")["range_m"] == [value]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no column 'azimuth_deg'"),
        ("azimuth_deg,range_m\n", "no rows"),
        ("azimut,range_m\n1,2\n", "is 'azimut' meant"),
        ("azimuth_deg,range_m,sigma_pr_grnd_m\n1,2,3\n", "is 'sigma_pr_grnd_m' meant"),
        ("azimuth_deg,range_m,Range_m\n1,2,3\n", "given twice"),
        ("azimuth_deg,range_m\n1,2\n1,\n", "line 3: range_m: '' is not a number"),
        ("azimuth_deg,range_m\n1,2\n#DIV/0!,2\n", "line 3: azimuth_deg: '#DIV/0!'"),
        ("azimuth_deg,range_m\n1,inf\n", "line 2: range_m: 'inf' is not finite"),
        ("azimuth_deg,range_m\n1,5,2,5\n", "line 2 has 4 cells"),
        ('azimuth_deg,range_m,note\n1,2,"6 inch\n3,4,b\n', "line 2 opens a quote"),
        ("prn azimuth_deg range_m snr\n1 2 3 4\n  2 3 4\n", "line 3 has 3 cells"),
        ("azimuth_deg;range_m\n1;1,234\n", "decimal comma or a thousands comma"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(read, text, message):
    with pytest.raises(GbasError, match=message):
        read(text)


@given(st.floats(-1e8, 1e8), st.integers(0, 6))
def test_a_written_number_is_within_half_its_last_digit(value, decimals):
    write_rows(stream := io.BytesIO(), [Column(np.array([value]), decimals)])
    text = stream.getvalue().decode()
    assert abs(float(text) - value) <= 0.5 * 10.0**-decimals + 1e-7
    assert text == f"{float(text) + 0.0:.{decimals}f}\n"


def test_names_are_looked_up_and_what_is_no_number_is_left_empty():
    columns = [
        Column(np.array([1, 0, 1]), names=["", "b"]),
        Column(np.array([np.nan, -np.inf, 1e300]), 2),
    ]
    write_rows(stream := io.BytesIO(), columns)
    assert stream.getvalue() == b"b,\n,\nb,\n"


@pytest.mark.parametrize(
    "rows", ["10,45\n120,30,5", "10.5,45\n120,5,30.5", "1,2,0.3\n3,4\n120,30,5"]
)
def test_a_decimal_comma_among_rows_that_leave_out_a_cell_is_refused(tmp_path, rows):
    (path := tmp_path / "sky.csv").write_text(f"a,b,c\n{rows}\n")
    with pytest.raises(GbasError, match="may be one number with a decimal comma"):
        read_table(path, ["a", "b"], ["c"])
    path.write_text("a,b,c\n10,45\n120,30,0.5\n")
    assert read_table(path, ["a", "b"], ["c"])["c"][1] == 0.5
