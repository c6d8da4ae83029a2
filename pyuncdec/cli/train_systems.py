"""Train the acoustic models and front ends of a recipe's systems."""

import argparse

from pyuncdec.cli._recipe import add_stage_options, open_stage

configure = add_stage_options


def run(args: argparse.Namespace) -> None:
    from pyuncdec.recipe.learning import with_learnt_parts
    from pyuncdec.recipe.tuning import starting_choices
    from pyuncdec.steps.speakers import ensure_speaker_models
    from pyuncdec.steps.training import ensure_model

    work, _, entries = open_stage(args)
    for entry in entries:
        system = with_learnt_parts(work, entry.definition.system(starting_choices(entry)), entry)
        model_dir = ensure_model(work, system, entry.train)
        if system.model.speaker_passes:
            ensure_speaker_models(work, system, entry.train, model_dir)
