import pytest

from pyuncdec.errors import InputError
from pyuncdec.system.definition import read_definition

GRID = """
description: Filtered
rule: ud
axes:
  - wiener: {base: wiener}
    sub: {base: specsub, description: by subtraction}
  - "":
    half: {calibration: {gain: 0.5}, description: halved}
    mi:
      rule: mi
      axes: [{a: {calibration: {gain: 2}}, b: {calibration: {gain: 3}}}]
exceptions:
  sub_mi_*: {calibration: {gain: 4}, tune: {calibration.gain: [4, 8]}}
"""


@pytest.fixture
def read(tmp_path, root):
    (tmp_path / "mine.grid.yaml").write_text(GRID)
    return lambda name: read_definition(str(name), [tmp_path, root / "conf/systems"])


@pytest.mark.parametrize(
    ("name", "front_end", "rule", "gain", "description"),
    [
        ("wiener", "wiener", "ud", 1, "Filtered"),
        ("sub_half", "specsub", "ud", 0.5, "Filtered, by subtraction, halved"),
        ("wiener_mi_b", "wiener", "mi", 3, "Filtered"),
        ("sub_mi_a", "specsub", "mi", 4, "Filtered, by subtraction"),
    ],
)
def test_a_system_takes_one_value_from_each_axis(read, name, front_end, rule, gain, description):
    definition = read(name)
    system = definition.system()
    assert (system.name, system.types["front_end"], system.types["rule"]) == (name, front_end, rule)
    assert (system.calibration.gain, definition.description) == (gain, description)
    assert ("calibration.gain" in definition.tune) == (name == "sub_mi_a")


@pytest.mark.parametrize("base", ["sub_half", "sub_half.yaml", "../{directory}/sub_half.yml"])
def test_a_system_of_a_grid_is_a_base_by_name_or_path(read, tmp_path, base):
    (tmp_path / "heir.yml").write_text(f"base: {base.format(directory=tmp_path.name)}")
    assert read("heir").sections == read(tmp_path / "heir.yml").sections == read("sub_half").sections


def test_a_file_comes_before_the_grid_and_may_build_on_it(read, tmp_path):
    (tmp_path / "sub_half.yaml").write_text("base: sub_half\nrule: mi")
    system = read("sub_half").system()
    assert (system.types["rule"], system.calibration.gain) == ("mi", 0.5)


def test_wrong_names_get_help(read, tmp_path):
    with pytest.raises(InputError, match="did you mean 'sub_half'"):
        read("sub_hlaf")
    with pytest.raises(InputError, match="not one system.*/sub.yaml"):
        read(tmp_path / "mine.grid.yaml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("axes: {a: {}}", "axes: expected a list"),
        ("axes: [{a: ud}]", "axes.a: expected a mapping"),
        ("axes: [{a: {rules: ud}}]", "did you mean 'rule'"),
        ("axes: [{a: {base: a.yaml}}]", "its own base"),
        ("axes: [{a: , ../b: }]", "'../b', which is not a name"),
        ("axes: [{a: , a_b: }, {'': , b: }]", "'a_b' twice"),
        ("axes: [{a: }]\nexceptions: {b*: {}}", "no system matches 'b"),
        ("axes: [{a: }, {}]", "not 0"),
        ("axes: [&x {a: , b: }" + ", *x" * 40 + "]", "1 to 10000 systems"),
        ("rule: ud", "needs axes"),
    ],
)
def test_mistakes_are_named(read, tmp_path, text, message):
    (tmp_path / "mine.grid.yaml").write_text(text)
    with pytest.raises(InputError, match=f"mine.grid.yaml.*{message}"):
        read("a")
