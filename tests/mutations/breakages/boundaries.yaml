# The aligner's boundaries. The format is in methods.yaml.

align/test_known_times.py:
  test_refinement_removes_the_bias_beside_pauses[5-20]:
    the network is not asked: [refinement/placing.py, 'np.where(is_inside, relative,', 'np.where(is_inside, 0 * relative,']
  test_refined_times_follow_a_delay_of_less_than_a_frame:
    nothing is refined: [align/passes.py, 'if self.refiner else', 'if False else']
  test_the_pause_penalty_keeps_the_ends_of_words_that_fade_into_noise:
    pauses cost nothing: [align/passes.py, '+= _ACOUSTIC_SCALE * _PAUSE_PENALTY', '+= 0']
  test_the_errors_correlation_in_time_gives_each_feature_a_variance_in_proportion_to_its_error:
    errors are independent in time: [system/pipeline.py, 'right, full, self.correlation)', 'right, full)']
  test_the_energy_floor_levels_the_pauses_and_leaves_the_words:
    energy has no floor: [align/frames.py, 'if model.energy_floor > 0', 'if False']
  test_long_pauses_move_no_word[30-60]:
    the aligner's mean counts the pauses: [align/frames.py, '[with_margins(is_speech)]', '']
  test_the_mean_is_taken_again_from_the_words_that_were_found:
    the first guess at the speech stands: [align/passes.py, '_REPEATS = 2', '_REPEATS = 0']
  test_the_spectra_of_blocks_join_without_a_seam:
    a block's last spectra are kept: [align/frames.py, '[: None if is_last else -_OVERLAP]', '']
  test_a_wrong_word_loses_its_confidence:
    a confidence ignores the fit: [refinement/reliability.py, ' * is_said', '']
  test_a_word_of_another_language_in_a_short_clip_is_not_taken_for_unwritten_speech:
    short clips are divided too: [align/pieces.py, ' or expected.is_exact or _is_displaced(placed.path, chains)', '']

align/test_corrections.py:
  test_labels_that_are_too_few_or_mere_scatter_change_nothing:
    corrections are used untested: [align/corrections.py, 'elif not _helps(lessons):', 'elif False:']

align/test_comparison.py:
  test_a_part_of_a_long_file_pairs_with_the_labels_at_its_own_time:
    ties between pairings ignore time: [scoring/boundaries.py, '_DISTANCE_COST = 1e-6', '_DISTANCE_COST = 0']

refinement/test_placing.py:
  test_a_models_bias_is_found_from_the_signal_alone:
    every model has the usual bias: [refinement/placing.py, 'for kind in np.unique(kinds):', 'for kind in ():']

system/test_long_pauses.py:
  test_transcribe_finds_the_same_words_at_the_same_times:
    the mean of transcribe counts the pauses: [system/transcriber.py, ', outside_long_pauses(levels))', ')']
