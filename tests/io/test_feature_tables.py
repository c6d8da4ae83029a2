import numpy as np
import pytest

from pyuncdec.errors import InputError
from pyuncdec.io.features import pack_covariance, read_features
from pyuncdec.uncertain import UncertainFeatures


@pytest.fixture
def read(tmp_path):
    def run(means, variances, form="ark:{}"):
        (tmp_path / "means").write_text(means)
        (tmp_path / "vars").write_text(variances)
        return dict(read_features(f"ark:{tmp_path}/means", form.format(tmp_path / "vars")))

    return run


def test_diagonal_packed_and_empty(read, caplog):
    table = read("a [ 1 2 3 ]\nb [ 4 5 6 ]\nc [ ]", "c [ ]\nb [ 1 0 3 ]\na [ 1 -2 3 4 5 6 ]\nextra [ 1 ]")
    assert table["a"].covariance.tolist() == [[[1, -2, 4], [-2, 3, 5], [4, 5, 6]]]
    assert pack_covariance(table["a"]).tolist() == [[1, -2, 3, 4, 5, 6]]
    assert table["b"].covariance.tolist() == pack_covariance(table["b"]).tolist() == [[1, 0, 3]]
    assert len(table["c"]) == 0
    assert "'extra'" in caplog.text
    assert pack_covariance(UncertainFeatures(np.ones((1, 2)))).tolist() == [[0, 0]]


@pytest.mark.parametrize(
    ("means", "variances", "cause"),
    [
        ("1 nan", "a [ 1 1 ]", "'a': NaN"),
        ("1 1", "a [ 1 1e99 ]", "'a': an infinite"),
        ("1 1", "a [ 1 -1 ]", "'a': negative variance"),
        ("1 1", "a [ 1 0 -1 ]", "'a': negative variance"),
        ("1 1", "a [ 1 1\n 1 1 ]", "'a': variances of shape"),
        ("1 1", "a [ 1 ]", "'a': variances of shape"),
        ("1 1", "b [ 1 1 ]", "no variances for utterance 'a'"),
    ],
)
def test_refusals(read, means, variances, cause):
    with pytest.raises(InputError, match=cause):
        read(f"a [ {means} ]", variances)


def test_a_pipe_that_fails_after_the_last_variance(read):
    with pytest.raises(InputError, match="status 3"):
        read("a [ 1 ]", "a [ 1 ]", "ark:cat {}; exit 3 |")
