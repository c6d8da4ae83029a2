# The search, the acoustic model, the files and the front end's training. methods.yaml explains the format.

search/test_viterbi.py:
  test_finds_the_best_of_all_paths[Selective]:
    the scores that are asked for go to the wrong pdfs:
      [search/viterbi.py, 'scores[0, pdfs] = scorer.frame', 'scores[0, pdfs[::-1]] = scorer.frame']
  test_scores_that_are_not_numbers_are_refused:
    scores are not checked:
      [search/viterbi.py, 'if not (scores.min() > -_MAX_SCORE and scores.max() < _MAX_SCORE):', 'if False:']
search/test_ngram.py:
  test_a_sentence_costs_what_the_back_off_formula_says:
    costs stay in base 10: [search/ngram.py, '_COST = -math.log(10)', '_COST = -1.0']
    backing off is free: [search/ngram.py, 'cost + _COST * ngrams[history][1]', 'cost']
    ending a sentence is free: [search/ngram.py, 'final_costs[source] = _COST * log_probability', 'final_costs[source] = 0']

acoustic/test_training.py:
  test_flat_start_training_recovers_a_known_model:
    variances are taken about zero: [acoustic/estimation.py, 'squares - means**2', 'squares']
  test_splitting_keeps_weights_and_means:
    both halves move the same way: [acoustic/estimation.py, 'mean - step, variance', 'mean + step, variance']
acoustic/test_reestimation.py:
  test_transitions_follow_their_counts_above_a_floor:
    transitions have no floor:
      [acoustic/estimation.py, 'np.maximum(_normalised(shares, owner), _MIN_TRANSITION)', '_normalised(shares, owner)']
  test_mixing_up_gives_each_pdf_the_peers_share:
    the power is ignored: [acoustic/estimation.py, 'mixtures.occupancy**power', 'mixtures.occupancy']

io/test_tables.py:
  test_compression_is_kaldis:
    a compressed matrix loses its offset:
      [io/kaldi_format/objects.py, 'return compressed.decompress(form, low, span,', 'return compressed.decompress(form, 0, span,']
io/test_audio.py:
  test_writing_rounds_and_clips_aloud:
    samples are cut, not rounded: [io/audio/__init__.py, 'np.rint(', 'np.trunc(']
io/test_audio_formats.py:
  test_a_sound_track_that_starts_late_keeps_the_times_of_a_player:
    the delay is dropped: [io/audio/ffmpeg.py, 'if len(container.streams) < 2 or', 'if True or']
  test_damaged_packets_leave_the_rest_at_its_time:
    a damaged packet takes no time: [io/audio/ffmpeg.py, 'round(seconds * converter.form.rate)', '0']

training/front_end/test_loss.py:
  test_variances_reach_the_recogniser_as_they_do_in_decoding:
    variances pass through the taps, not their squares:
      [training/front_end/loss.py, '-1).square(), first)', '-1).abs(), first)']
  test_the_loss_and_its_gradient_are_those_of_enumerating_all_sequences:
    the gradient is not that of the mean over frames:
      [training/front_end/loss.py, '.view(mean.shape) / labels.size', '.view(mean.shape)']
  test_an_update_has_the_gradients_directions_at_about_equal_size:
    the update is not orthogonalised: [training/front_end/optimiser.py, 'range(_ITERATIONS)', 'range(0)']
training/front_end/test_recipe.py:
  test_a_run_that_was_cut_short_ends_with_the_same_weights:
    the checkpoint's values are not restored:
      [training/front_end/training.py, 'tensor.copy_(torch.from_numpy(stored[name]))', 'pass']

test_compiled.py:
  test_a_file_that_is_replaced_at_or_after_import_leaves_no_old_code_behind:
    code is stored whatever the file holds:
      [kernels/dispatch.py, 'all(each._source.defines(each.py_func) for each in called)', 'True']
jobs/test_slurm_clusters.py:
  test_replies_without_the_jobs_are_not_their_end:
    an empty reply is the end: [jobs/slurm.py, 'elif all(logged_status(log) is not None for log in logs):', 'elif True:']
release/test_stored_be44770.py:
  test_weights_give_the_features_that_they_gave:
    the stored weights are read at half their size:
      [enhance/neural/weights.py, 'name: arrays[name].astype(', 'name: (arrays[name] / 2).astype(']
methods/test_recognition.py:
  test_a_method_beats_the_same_system_without_it[wiener_ud]:
    uncertainty decoding ignores the variance: [rules/ud.py, '"widen"', '"plain"']
