import numpy as np
import pytest

from pyuncdec.errors import InputError
from pyuncdec.experiments.task import read_task, select_entries
from pyuncdec.system.definition import read_definition
from pyuncdec.system.store import read_system, write_system


@pytest.fixture
def define(tmp_path, root):
    def read(text, name="mine"):
        (tmp_path / f"{name}.yaml").write_text(text)
        return read_definition(name, [tmp_path, root / "conf/systems"])

    return read


def test_every_experiment_of_every_recipe_is_valid(root):
    recipes = [path.parent for path in root.glob("egs/*/conf/task.yaml")]
    assert recipes
    for recipe in recipes:
        conf = [recipe, root / "conf"]
        assert select_entries(read_task(conf), conf, "all", [])


def test_inheritance(define):
    mine = define(
        "base: wiener_ud\nfeatures: {mean: point}\ncalibration: fixed\ntune: {model.variance_floor: null}"
    )
    system = mine.system()
    assert (system.types["rule"], system.features.power, system.features.mean) == ("ud", False, "point")
    assert system.calibration.gain == 1
    assert list(mine.tune) == ["front_end.snr_floor_db"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("frontend: wiener", "did you mean 'front_end'"),
        ("front_end: weiner", "did you mean 'wiener'"),
        ("front_end: {type: wiener, smothing: 0.9}", "did you mean 'smoothing'"),
        ("front_end: {type: wiener, smoothing: 2}", "smoothing must be"),
        ("features: {bands: many}", "bands: expected a whole number"),
        ("features: {window: haming}", "did you mean 'hamming'"),
        ("tune: {features.band: [20]}", "did you mean 'bands'"),
        ("base: basline", "did you mean 'baseline'"),
        ("base: mine.yaml", "its own base"),
        ("base: wiener_oracle", "must contain 'oracle'"),
    ],
)
def test_mistakes_are_named(define, text, message):
    with pytest.raises(InputError, match=message) as error:
        define(text)
    assert "mine.yaml" in str(error.value)


def test_a_stored_system_comes_back_whole(define, tmp_path):
    system = define("base: wiener_ud").system().with_learnt("calibration", {"factors": np.arange(3.0)})
    write_system(tmp_path, system, 8000)
    again, rate = read_system(tmp_path)
    assert (again, rate, again.calibration.learnt["factors"].tolist()) == (system, 8000, [0, 1, 2])
