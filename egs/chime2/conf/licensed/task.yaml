# Takes the place of ../task.yaml for the licensed corpus. Only the schedule differs.
title: CHiME-2 Track 1
trainings:
  reverberated: train_reverberated
  noisy: train_noisy
  clean: train_clean
reference: reverberated/mwf
layout: chime2
counting: grid_keywords
defaults:
  model:
    schedule: [[1, 1, 4], [2, 2, 4], [3, 3, 4], [5, 5, 4], [7, 7, 4]]
    speaker_passes: 4
  dynamics: {normalise: mean}
  # Every sentence has six words, so a penalty changes nothing.
  search: {penalties: [0]}
