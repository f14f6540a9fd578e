import pytest

from monitor.errors import InputError
from monitor.inputs.swaptions import read_swaptions


def read(folder, text):
    (folder / "vols.csv").write_text(text)
    return read_swaptions(folder / "vols.csv")


@pytest.mark.parametrize(
    "text",
    [
        "expiry,1y,10y\n6m,88.5,\n5y,90,76\n",
        ",1,10\n0.5,0.885,\n5,0.9,0.76\n",
        "Expiry \\ Tenor,1 Yr,10 Yr\n6 Mo,0.00885,n/a\n5 Yr,0.009,0.0076\n",
        "Normal volatilities\n\nOption;1Y;10Y\n6M;88,5 bp;\n5Y;90 bp;76 bp\n",
        "expiry,tenor,volatility\n6m,1y,88.5\n5y,1y,90\n5y,10y,76\n",
        "Normal vol (bp),Swap tenor,Option expiry\n88.5,1,0.5\n90,1,5\n76,10,5\n",
    ],
)
def test_each_layout_and_unit_gives_the_same_quotes(tmp_path, text):
    quotes = read(tmp_path, text)
    assert (quotes.expiries.tolist(), quotes.tenors.tolist()) == ([0.5, 5, 5], [1, 1, 10])
    assert quotes.volatilities == pytest.approx([0.00885, 0.009, 0.0076])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("expiry,1y,10y\n1y,25%,22%\n", "line 2, 1y: 25% is above 5%"),
        ("expiry,1y,10y\n1y,88,80\n2y,0.9,76\n", "line 3, 1y"),
        ("expiry,1y,10y\n1y,88,8O\n", 'line 2, 10y: "8O" is not a number'),
        ("expiry,1y,10y\nsoon,88,80\n", 'line 2, expiry: "soon" is not a whole number of months'),
        ("expiry,1y,10y\n1y,88,80\n12m,88,80\n", "line 3: this repeats line 2"),
        ("expiry,1y,12m\n1y,88,80\n", "same tenor"),
        ("expiry,1y,10y\n1y,,\n", "no volatility"),
        ("expiry,tenor,volatility\n1y,1y,88\n1y,1,90\n", "line 3: this repeats line 2"),
    ],
)
def test_a_bad_cell_refuses_the_file(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
