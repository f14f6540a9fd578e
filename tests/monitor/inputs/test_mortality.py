import numpy as np
import pytest
from pydantic import ValidationError

from monitor.errors import InputError
from monitor.inputs.mortality import Mortality
from monitor.inputs.options import ReadOptions
from valuation.liabilities.mortality import Makeham

BOTH = "age,male,female\n98,0.3,0.2\n99,0.4,0.3\n100,0.5,0.4\n"
XTBML = """<?xml version="1.0" encoding="utf-8"?>
<XTbML><ContentClassification><ContentType tc="78">Annuitant Mortality</ContentType></ContentClassification>
<Table><MetaData><ScalingFactor>0</ScalingFactor><AxisDef id="Age"/></MetaData>
<Values><Axis><Y t="60">0.01</Y><Y t="61">0.02</Y></Axis></Values></Table></XTbML>
"""


@pytest.fixture
def load(tmp_path):
    def load_files(texts, **settings):
        for name, text in texts.items():
            (tmp_path / name).write_text(text)
        mortality = Mortality(**settings)
        return mortality.load({role: tmp_path / name for role, name in mortality.files().items()}, ReadOptions())

    return load_files


def test_the_default_is_makehams_law(load):
    np.testing.assert_allclose(load({}, multiplier=0.8).rates, [0.8 * Makeham().rates()] * 2)


def test_a_column_for_each_sex_and_the_last_rate_goes_on(load):
    table = load({"q.csv": BOTH}, male="q.csv", female="q.csv")
    assert table.annual_rates([0, 1, 1], [98, 99, 110], 2020).tolist() == [0.3, 0.3, 0.4]
    assert np.isnan(table.rates[:, :98]).all()


def test_xtbml_with_a_scale_from_csv(load):
    scale = {"male_improvement": "g.csv", "female_improvement": "g.csv", "base_year": 2020}
    table = load({"q.xml": XTBML, "g.csv": "age,rate\n61,0.1\n60,0\n"}, male="q.xml", female="q.xml", **scale)
    assert table.annual_rates(1, [60, 61], 2022) == pytest.approx([0.01, 0.02 * 0.81])
    assert np.isnan(table.rates[:, 62:]).all(), "a table that stops young is not stretched to old age"


@pytest.mark.filterwarnings("ignore:::pymort", "ignore::DeprecationWarning")
def test_soa_tables_are_read_as_pymort_reads_them(load):
    from pymort import MortXML

    table = load({}, male=2581, female=2582, male_improvement=2583, female_improvement=2584, base_year=2012)
    for table_id, ours in zip(range(2581, 2585), [*table.rates, *table.improvement], strict=True):
        theirs = MortXML.from_id(table_id).Tables[0].Values["vals"]
        np.testing.assert_allclose(ours[theirs.index], theirs)


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("q.csv", BOTH.replace("0.3,0.2", "300,200"), "line 2: 300, at age 98, is not a decimal from 0 to 1"),
        ("q.csv", BOTH.replace("98,", "90,"), "age 90 is followed by 99"),
        ("q.csv", BOTH.replace("98,", "99,"), "line 3"),
        ("q.csv", "age,male\n60,0.1\n", 'either a "female" or a "rate" column'),
        ("q.xml", XTBML[:-20], "not well-formed"),
        ("q.xml", XTBML.replace('"78">Annuitant Mortality', '"22">Projection Scale'), "not mortality"),
        ("q.xml", XTBML.replace('<AxisDef id="Age"/>', '<AxisDef id="Age"/><AxisDef id="Duration"/>'), "select"),
        ("q.xml", XTBML.replace("Factor>0", "Factor>3"), "ScalingFactor"),
        ("q.xml", XTBML.replace("0.02", "n/a"), "n/a"),
        ("q.xml", XTBML.replace("<XTbML>", '<!DOCTYPE x [<!ENTITY a "b">]><XTbML>'), "entities"),
    ],
)
def test_a_bad_table_is_refused(load, name, text, said):
    with pytest.raises(InputError) as refusal:
        load({name: text}, male=name, female=name)
    assert name in str(refusal.value)
    assert said in str(refusal.value)


def test_the_problems_of_all_tables_are_listed_once_each(load):
    scale = {"male_improvement": 2581, "female_improvement": 99999999, "base_year": 2020}
    with pytest.raises(InputError) as refusal:
        load({"q.csv": BOTH.replace("98,", "90,")}, male="q.csv", female="q.csv", **scale)
    gap, wrong_kind, unknown = map(str, refusal.value.problems)
    assert "followed by" in gap
    assert "not an improvement scale" in wrong_kind
    assert "no SOA table 99999999" in unknown


@pytest.mark.parametrize("settings", [{"male": 1}, {"male": 1, "female": 2, "makeham": {}}, {"base_year": 2012}])
def test_incomplete_settings_are_refused(settings):
    with pytest.raises(ValidationError):
        Mortality(**settings)
