import numpy as np

from pyuncdec.io.tables import MatrixWriter
from pyuncdec.jobs.share import Share
from pyuncdec.system.system import System
from pyuncdec.training.baum_welch.examples import kept_examples, make_examples


def test_kept_examples_are_those_made_afresh_and_need_no_features_again(tmp_path):
    rng, system, store = np.random.default_rng(0), System.from_sections("plain", {}), tmp_path / "store"
    with MatrixWriter.to_files(tmp_path / "feats.ark", tmp_path / "feats.scp") as writer:
        for number, frames in enumerate([5, 9000, 1, 30, 7000, 2000, 4, 4]):
            writer.write(f"é{number}", np.float32(rng.normal(size=(frames, 2))))
    shares = Share(1, 2), Share(2, 2)
    fresh = [list(make_examples(system, tmp_path, share)) for share in shares]
    store.mkdir()
    for _ in range(2):
        for share, expected in zip(shares, fresh, strict=True):
            for (key, kept), (own, made) in zip(
                kept_examples(system, tmp_path, share, store), expected, strict=True
            ):
                assert key == own and np.array_equal(kept.mean, made.mean)
        (tmp_path / "feats.ark").unlink(missing_ok=True)
