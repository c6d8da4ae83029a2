"""`--variance-scale auto`: a plan's scale, from a sample of its features."""

import logging
from dataclasses import replace
from pathlib import Path

from pyuncdec.io.model import read_model
from pyuncdec.io.text import read_map
from pyuncdec.kaldi.inputs import model_features
from pyuncdec.kaldi.plan import DecodePlan
from pyuncdec.system.variance_scale import FOR_THE_SEARCH, automatic_scale

_log = logging.getLogger(__name__)

_SAMPLED_UTTERANCES, _SAMPLED_FRAMES = 60, 200


def with_automatic_scale(plan: DecodePlan) -> DecodePlan:
    """The scale suits the plan's final model, and the features after the plan's transforms."""
    keys = list(read_map(Path(plan.data, "feats.scp")))
    spread = model_features(plan, keys[:: -(-len(keys) // _SAMPLED_UTTERANCES)])
    sample = (each[:: -(-len(each) // _SAMPLED_FRAMES)] for _, each in spread if len(each))
    scale = automatic_scale(read_model(plan.model).mixtures.floored(plan.variance_floor), sample)
    _log.info("decoding with --variance-scale %g", scale)
    return replace(plan, variance_scale=scale, inflation=FOR_THE_SEARCH)
