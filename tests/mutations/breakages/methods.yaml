# Ways to break the code, each under the test that must notice. run.py applies them.
#
# test module:
#   test, or one case of it:
#     what goes wrong: [file in pyuncdec/, text that stands there once, its replacement]
#
# An edit in a file with kernels compiles them again, so prefer one in plain Python.

posterior/test_algonquin_systems.py:
  test_adaptation_learns_what_it_is_told_to:
    adaptation is ignored: [posterior/algonquin/settings.py, 'if self.adapt == "none":', 'if True:']
    the noise and channel flags are swapped:
      - posterior/algonquin/settings.py
      - 'self.adapt != "channel", self.adapt != "noise"'
      - 'self.adapt != "noise", self.adapt != "channel"'
    the channel is added back: [posterior/algonquin/__init__.py, 'observed.mean - channel', 'observed.mean + channel']
    adaptation makes one iteration: [posterior/algonquin/settings.py, 'range(self.adapt_iterations)', 'range(1)']
  test_the_channel_is_taken_off_in_full_however_weak_the_correction_for_noise:
    the channel's sign is flipped: [posterior/algonquin/__init__.py, 'channel = (scene', 'channel = -(scene']
    a channel with no prior stays as it is: [posterior/algonquin/adaptation.py, 'return updated', 'return channel']
  test_learning_the_noise_removes_the_bias_of_a_noise_that_the_first_frames_hide:
    the noise's mean stays as it is: [posterior/algonquin/adaptation.py, 'noise = _maximise(noise, noise_sums)', 'pass']
  test_a_system_gives_the_posterior_of_chapter_8:
    inference makes one iteration: [posterior/algonquin/settings.py, 'terms = self.iterations,', 'terms = 1,']
    the variance is dropped: [posterior/algonquin/__init__.py, 'correction, clean.covariance)', 'correction)']
    the exponent is not undone: [posterior/algonquin/__init__.py, 'domain.outward / self.exponent', 'domain.outward']
    the prior's variance ignores the exponent: [posterior/log_mel/__init__.py, 'self.exponent**2 * speech', 'speech']
    strength is ignored: [posterior/log_mel/__init__.py, 'strength * window', 'window']
  test_cleaning_recovers_speech_that_was_drawn_from_its_model:
    VTS does not undo the exponent: [posterior/vts.py, 'domain.outward / self.exponent', 'domain.outward']
  test_vts_is_equation_7_6:
    the order is ignored: [posterior/vts.py, 'if self.order:', 'if True:']
  test_cepstra_beyond_those_of_the_model_pass_unchanged:
    the correction leaks into all cepstra:
      [posterior/algonquin/__init__.py, 'channel - noisy @ outward)', 'channel - observed.mean)']
  test_clean_twins_teach_a_noisy_training_set_the_clean_speech:
    clean_twins is ignored: [posterior/log_mel/__init__.py, 'if self.clean_twins else', 'if False else']
  test_the_rule_scores_noisy_speech_that_was_drawn_from_the_model:
    soft and point scores are swapped: [rules/algonquin.py, 'self.score == "soft"', 'self.score != "soft"']
    the rule does not undo the exponent: [rules/algonquin.py, 'identity / self.exponent', 'identity']
  test_the_recogniser_sees_the_usual_cepstra:
    truncation keeps the last cepstra: [dynamics/truncated.py, 'slice(self.cepstra)', 'slice(-self.cepstra, None)']

methods/test_recognition.py:
  test_a_baseline_knows_clean_speech_and_fails_in_noise[baseline]:
    plain features run backwards:
      [enhance/none.py, 'features.plain(utterance.mono,', 'features.plain(utterance.mono[::-1],']
  test_a_method_beats_the_same_system_without_it[vts1]:
    the posterior is skipped: [system/system.py, "if self.posterior is not None:\n", "if False:\n"]
  test_a_diagonal_rule_scores_the_calibrated_features_by_its_equation:
    the plain rule uses the variance: [rules/plain.py, 'mode="plain"', 'mode="widen"']
    uncertainty decoding imputes: [rules/ud.py, '"widen"', '"impute"']
    imputation widens: [rules/mi.py, '"impute"', '"widen"']
  test_a_full_covariance_reaches_the_scores[wiener_ud_full]:
    the rule gets only the diagonal:
      - system/recogniser.py
      - 'self._rule(self.features(statics, truth, transform))'
      - 'self._rule(self.features(statics, truth, transform).diagonal())'
  test_dividing_by_the_prior_is_the_integral_that_it_stands_for:
    the threshold is ignored: [rules/ud_prior.py, '*prior, self.threshold', '*prior']
    the prior is not widened: [rules/ud_prior.py, 'self.prior_scale * variance', 'variance']
    the mean is not moved from the prior's: [rules/ud_prior.py, 'offset / narrowing,', 'offset,']
  test_spliced_frames_stand_in_order_of_time:
    left and right are swapped: [dynamics/splice.py, 'splice(statics, self.left, self.right', 'splice(statics, self.right, self.left']
  test_mean_normalisation_removes_the_level_of_a_recording:
    normalise is ignored: [dynamics/deltas.py, 'statics.diagonal(), self.normalise)', 'statics.diagonal(), "none")']

methods/test_uncertainty.py:
  test_statics_have_the_moments_of_features_drawn_from_the_posterior:
    the propagated mean is the point's: [features/spectral.py, 'or self.mean == "propagated"', '']
    bands are taken as independent: [features/fbank.py, 'self.covariance == "full"', 'False']
    cepstra lose their correlations: [features/mfcc.py, 'full=self.covariance != "diagonal"', 'full=False']
    compression is not squared in the variance: [features/plp.py, 'self.compression**2', 'self.compression']
  test_rasta_removes_a_channel:
    rasta is ignored: [features/plp.py, 'if self.rasta:', 'if False:']
  test_derivatives_have_the_variance_of_errors_so_correlated_in_time:
    frame_correlation is ignored: [dynamics/deltas.py, 'self.filters, full, self.frame_correlation', 'self.filters, full']
  test_only_the_chosen_features_stay_uncertain:
    static and dynamic are swapped: [dynamics/deltas.py, 'self.uncertain == "static"', 'self.uncertain != "static"']
  test_learnt_factors_fit_the_true_errors_of_the_development_set:
    the divergence is ignored: [calibration/scale.py, '_BETA[self.divergence]', '2']
    the factors are not applied: [calibration/scale.py, 'features.scaled(self.learnt["factors"].astype(np.float32))', 'features']
  test_learnt_factors_fit_the_true_errors_of_the_development_set[wiener_ud_full]:
    the map ignores the gain: [calibration/scale.py, ' * np.sqrt(self.gain)', '']
    correlations are not learnt: [calibration/scale.py, '_correlating_map(estimated, true)}', 'np.eye(len(true))}']
  test_a_fixed_gain_multiplies_the_variances_up_to_the_cap:
    the cap is ignored: [calibration/fixed.py, 'if self.cap is None:', 'if True:']
  test_the_oracle_s_variance_is_the_true_squared_error:
    the error is not squared: [calibration/oracle.py, 'error**2', 'abs(error)']
  test_the_learnt_error_predicts_the_errors_of_new_utterances:
    the propagated variance is kept:
      [posterior/learnt_error/__init__.py, 'UncertainFeatures(observed.mean, variance)', 'observed']
    the errors keep their mean: [posterior/learnt_error/__init__.py, '_centred(clean - enhanced.mean)', 'clean - enhanced.mean']

methods/test_model_compensation.py:
  test_model_vts_is_the_taylor_series_at_the_noise_of_the_edges:
    the exponent is ignored: [rules/model_vts.py, 'context, self.exponent,', 'context, 1.0,']
    noise_from is ignored: [rules/model_vts.py, 'self.noise_from == "edges"', 'False']
    derivatives are not compensated: [compensation/mismatch.py, ' - np.einsum("ijg,bjg->big", by_noise, means[1:])', '']
  test_noise_and_channel_are_found_from_the_utterance_alone:
    the channel moves the wrong way: [compensation/environment.py, 'old.channel + step', 'old.channel - step']
    the new estimates are not used:
      - rules/soft_cepstral.py
      - 'return environment, occupancy'
      - 'return self.first_estimate(model, y), occupancy'
  test_a_second_pass_improves_on_the_first:
    there is one pass: [rules/soft_cepstral.py, 'range(self.passes)', 'range(1)']
  test_the_first_pass_searches_the_graph_at_its_own_penalty:
    the rule gets no first pass: [system/recogniser.py, 'prepare_rule(self._first_pass)', 'prepare_rule()']
    the first pass takes the tuned penalty: [system/recogniser.py, 'search.first_pass_options()', 'search.options()[0]']
  test_trajectories_describe_onsets_in_noise_better_than_slopes:
    trajectory is ignored: [rules/model_vts.py, 'self.interaction, self.trajectory)', 'self.interaction, False)']
  test_noise_levels_follow_a_noise_that_swells:
    all levels are the same: [compensation/environment.py, 'step * level', '0 * level']

methods/test_noisy_training.py:
  test_noise_adaptive_training_learns_the_speech_beneath_noises_and_channels:
    the adaptive passes are plain ones: [training/baum_welch/training.py, 'if system.model.adaptive_passes else None', 'if False else None']
    the hidden speech has no doubt: [rules/compensator.py, 'clean**2 + doubts[own]', 'clean**2']
  test_uncertain_training_sees_through_errors_of_known_variance:
    the gain is ignored: [training/baum_welch/examples.py, '.scaled(gain)', '']
    the statistics drop the variance: [training/baum_welch/expectation.py, 'found.occupancy, variances', 'found.occupancy, None']
  test_the_front_end_s_variances_reach_only_uncertain_training:
    training reads no variances: [training/baum_welch/examples.py, 'uncertain=gain > 0', 'uncertain=False']
  test_a_retrained_model_describes_the_processed_speech:
    train_on is ignored: [system/system.py, 'self.model.train_on != "processed"', 'True']

methods/test_dynamic_models.py:
  test_the_sldm_nears_the_clean_twin_and_knows_how_near[sldm_ud1]:
    the variance ignores the features' scale: [posterior/sldm/__init__.py, 'clean.variance @ to_features**2', 'clean.variance']
  test_a_frame_informs_only_those_whose_context_it_is_in:
    the backward pass is not turned round: [posterior/sldm/__init__.py, '*noise)[::-1]', '*noise)']
    there is no backward pass: [posterior/sldm/__init__.py, 'if self.context == "all":', 'if False:']
    one frame's context has dynamics: [posterior/sldm/__init__.py, 'dynamic = self.context != "frame"', 'dynamic = True']
  test_the_correction_is_smoothed_and_scaled_and_the_variance_is_not:
    the correction is left as it is: [posterior/sldm/__init__.py, 'if self.smoothing or self.strength != 1:', 'if False:']
  test_what_arrives_is_kept_and_the_words_survive_losses[dsr_nfr]:
    the trace is read the wrong way round: [posterior/dsr/__init__.py, 'ord("1")', 'ord("0")']
    the wrong feature is omitted: [dynamics/chosen_deltas.py, 'np.arange(statics.dim), self.omit)', 'np.arange(statics.dim), 0)']
  test_what_arrives_is_kept_and_the_words_survive_losses[paper_dsr_ud1]:
    the codebooks are learnt without the front end: [system/system.py, 'self.model.train_on != "enhanced"', 'True']
  test_what_is_sent_are_cepstra_of_magnitudes_and_the_log_energy:
    the bands sum powers: [features/es201108.py, 'np.sqrt(power) @', 'power @']
  test_a_lost_frame_repeats_the_nearest:
    nothing is repeated: [posterior/dsr/__init__.py, 'mean[nearest_arrived(lost)]', 'mean']
  test_a_marginalised_frame_is_the_prior_and_favours_no_state:
    cell_variance is ignored: [posterior/dsr/__init__.py, ' * self.cell_variance', '']
    the gain is ignored: [calibration/fixed.py, 'if self.gain == 1 else', 'if True else']
  test_the_markov_chain_beats_the_prior_and_knows_its_error:
    the chain is not used: [posterior/dsr/__init__.py, 'self.concealment == "markov"', 'False']

methods/test_microphone_arrays.py:
  test_its_posterior_is_near_the_talker_and_as_wide_as_its_error:
    the context is ignored: [enhance/mwf/__init__.py, 'utterance.side["context.scp"] if self.context else ', '']
    the variance keeps the model's level: [enhance/mwf/__init__.py, 'level * variance', 'variance']
    the microphones' gains are swapped: [enhance/mwf/__init__.py, 'first, second = gains', 'second, first = gains']
  test_each_output_is_one_of_the_talkers[multitalker/ica]:
    every output is the first: [enhance/ica/__init__.py, 'int(fields[0]) - 1,', '0,']
  test_a_mask_removes_crosstalk_and_states_its_error[multitalker/mfcc_amplitude_ud]:
    the mask is the other talker's: [enhance/ica/__init__.py, 'amplitude_mask(spectra(outputs), k,', 'amplitude_mask(spectra(outputs), 1 - k,']
    alpha is not squared: [enhance/ica/__init__.py, '(product / square) ** 2', 'product / square']
  test_a_mask_removes_crosstalk_and_states_its_error[multitalker/ica_mask_oracle]:
    the oracle takes the other talker: [enhance/ica/__init__.py, 'maximize=True', 'maximize=False']

methods/test_front_ends.py:
  test_spectral_subtraction_takes_away_the_true_noise:
    the factor is ignored: [enhance/specsub.py, 'self.factor * noise', 'noise']
  test_enhancement_nears_the_level_of_the_clean_twin[afe]:
    the AFE does not filter: [enhance/afe/__init__.py, 'reduction.samples[: length - start]', 'noisy[start:length]']
  test_the_afe_doubts_each_bin_by_what_it_took_from_it:
    uncertainty is not a factor: [enhance/afe/__init__.py, 'np.float32(self.uncertainty) * change', 'change']
  test_the_chapter_s_protocol_doubts_only_what_waveform_processing_changed:
    doubts is ignored: [enhance/afe/__init__.py, 'if self.doubts == "everything" else', 'if True else']
  test_frame_dropping_drops_a_long_pause_and_keeps_the_speech:
    speech is dropped: [dynamics/afe.py, '> 0.5', '< 0.5']
    every frame is flagged as speech: [features/afe.py, 'if speech is None else speech', 'if True else speech']
  test_dereverberation_removes_the_tail_of_a_known_room:
    late_weight is ignored: [enhance/dereverb/__init__.py, 'self.late_weight * snr', '2 * snr']
    the tail is not delayed: [enhance/dereverb/late_reverberation.py, 'smoothed[:-delay]', 'smoothed[delay:]']
  test_a_perfect_enhancer_gives_the_clean_features_whatever_its_delay_and_gain:
    the delay is doubled, not undone: [enhance/enhanced.py, 'undelayed(enhanced, delay,', 'undelayed(enhanced, -delay,']
    the gain is not restored: [enhance/enhanced.py, 'np.float32(factor) * ', '']
  test_an_ideal_mask_has_the_variance_of_a_wiener_filter:
    the mask is one of power: [enhance/mask.py, 'gain * magnitude', 'np.sqrt(gain) * magnitude']
    the floor is ignored: [enhance/outside.py, 'np.float32(self.floor) * before', '0']
  test_an_outside_posterior_is_brought_to_the_scale_of_the_features:
    the gain is not squared: [enhance/stft_posterior.py, 'factor**2', 'factor']
  test_the_network_nears_the_clean_twin_and_knows_how_near[neural_ud]:
    the variance is four times too large: [enhance/neural/__init__.py, 'np.zeros_like(variance), variance)', 'np.zeros_like(variance), 4 * variance)']
  test_a_mild_dose_of_the_network_is_a_share_of_its_gains_in_decibels:
    strength is ignored: [enhance/neural/estimates.py, 'strength * log_gains', 'log_gains']
  test_the_wiener_posterior_is_that_of_the_true_noise:
    the floor is in decibels of amplitude: [enhance/wiener.py, 'self.snr_floor_db / 10', 'self.snr_floor_db / 20']
    the variance is the noise's: [enhance/wiener.py, 'np.multiply(noise, gain, out=noise)', 'noise']

system/test_paper_settings.py:
  test_each_derivative_is_the_regression_over_its_own_window:
    acceleration_window is ignored: [dynamics/deltas.py, 'self.window, self.acceleration_window)', 'self.window)']
  test_resynthesis_fills_the_holes_that_subtraction_leaves:
    the waveform is not made again: [enhance/specsub.py, 'if not self.resynthesise:', 'if True:']
  test_bolls_last_two_steps:
    residual is ignored: [enhance/specsub.py, 'if self.residual:', 'if False:']
    pause_db is always one of power: [enhance/specsub.py, '(10 if self.power else 20)', '10']
  test_the_server_of_a_lossy_channel_is_trained_on_the_advanced_front_end:
    combine_energy is ignored: [dynamics/afe.py, 'if self.combine_energy:', 'if False:']
  test_a_posterior_learns_from_what_the_model_is_trained_on:
    train_on enhanced is ignored: [system/system.py, 'if self.model.train_on != "enhanced":', 'if True:']

experiments/test_claims.py:
  test_a_claim_brings_its_systems_and_their_data_sets:
    protocol_tests is ignored: [experiments/task.py, 'claim.protocol_tests or tests', 'tests']
  test_five_sixths_of_a_halving:
    any gain is enough: [experiments/report/claims.py, 'gain.value >= needed', 'gain.value > 0']
  test_the_table_counts_the_chosen_conditions:
    every condition counts: [experiments/claim_outcomes.py, 'whole.where(claim.covers)', 'whole']
    control and method are swapped: [experiments/claim_outcomes.py, 'reduction(control, method', 'reduction(method, control']
    stale systems count: [experiments/claim_outcomes.py, '        tuned_dir(work, entry)', '        pass']

kaldi/test_options.py:
  test_the_scale_multiplies_the_variances_and_the_cap_limits_them:
    the plugin ignores the cap: [kaldi/inputs.py, 'plan.variance_scale, plan.variance_cap)', 'plan.variance_scale)']
  test_the_floor_is_that_of_a_floored_model:
    the plugin ignores the floor: [kaldi/inputs.py, 'each.mixtures.floored(plan.variance_floor)', 'each.mixtures']
  test_a_full_covariance_couples_statics_and_accelerations:
    the plugin ignores --covariance: [kaldi/inputs.py, 'plan.covariance == "full"', 'False']
  test_the_network_s_errors_stay_correlated_in_time_through_kaldi_s_deltas:
    the plugin takes errors as independent: [kaldi/inputs.py, 'pipeline.with_errors_of(made[0].dynamics)', 'pipeline']

training/test_viterbi_steps.py:
  test_each_iteration_fits_better_and_the_gaussians_grow_to_their_number:
    MLLT leaves the means behind: [training/viterbi/training.py, 'model.mixtures.means @ mllt.T', 'model.mixtures.means']
    mixtures never grow: [training/viterbi/training.py, 'max(x - 1, 0), options', '0, options']
  test_the_directories_hold_what_kaldis_do:
    the alignment model is fitted after fMLLR: [training/viterbi/training.py, '"acc_alimdl", path, True', '"acc_alimdl", path, False']
  test_training_ends_with_alignments_that_its_model_agrees_with:
    training never aligns again: [training/viterbi/training.py, 'elif x in options.realign_iters:', 'elif False:']

align/test_passes.py:
  test_an_adapted_model_fits_a_strange_voice_better:
    the aligner never adapts: [align/passes.py, 'if self._fmllr:', 'if False:']
  test_a_front_end_keeps_the_boundaries_in_noise_and_its_variances_count:
    the aligner drops the variances: [align/frames.py, 'statics = frames.statics[first : stop + _CONTEXT]', 'statics = UncertainFeatures(frames.statics.mean[first : stop + _CONTEXT])']

enhance/test_neural.py:
  test_each_estimate_applies_its_own_gains_with_their_shared_part_deepened:
    the two estimates are swapped: [enhance/neural/estimates.py, 'outputs.uncertain if uncertain', 'outputs.uncertain if not uncertain']
    the shared gain is not deepened: [enhance/neural/estimates.py, '(_DEPTH - 1) * shared', '0']
  test_the_strength_is_a_share_of_the_gain_in_decibels:
    the strength is ignored: [enhance/neural/estimates.py, 'strength * log_gains', 'log_gains']
  test_frames_at_the_same_time_agree_whatever_the_shift_and_the_block:
    later blocks get the first one's gains: [enhance/neural/estimates.py, 'done + len(seconds)', 'done']
  test_digital_silence_is_left_alone_and_not_taken_for_the_noise:
    the network hears digital silence: [enhance/neural/estimates.py, 'power.any(axis=1)', 'np.ones(len(power), bool)']

enhance/test_ica.py:
  test_the_paper_s_sorting_separates_too_and_is_not_ours:
    sorting is ignored: [enhance/ica/__init__.py, 'self.separator, self.sorting)', 'self.separator, "pooled")']

tuning/test_descent.py:
  test_a_second_round_follows_a_setting_that_moved_later:
    there is one round: [tuning/coordinate_descent.py, '_ROUNDS = 2', '_ROUNDS = 1']
  test_a_long_list_is_left_at_the_first_rise_and_a_short_one_tried_whole:
    a short list is walked: [tuning/coordinate_descent.py, '_FEW = 4', '_FEW = 0']
  test_the_choice_has_a_worse_value_on_each_side:
    no list grows: [tuning/coordinate_descent.py, '            self._go_beyond(key, upward)', '            pass']
  test_weights_and_penalties_grow_only_where_the_best_stands_alone_at_an_end:
    a tie goes to an edge: [tuning/search_grid.py, 'len(at_edge(search, *row[1:]))', '0']

experiments/test_tuning.py:
  test_penalties_that_all_insert_words_are_left_behind:
    the penalties never grow: [experiments/tuning.py, 'for _ in range(MOST_STEPS_BEYOND):', 'for _ in range(0):']
  test_trials_skip_what_has_no_weight_and_the_tuned_system_decodes_it:
    trials decode everything: [experiments/tuning.py, 'work.runner, dev_wer.counted)', 'work.runner)']
    the rest is never decoded: [experiments/tuning.py, 'if uncounted := set(dev.utterances) - dev_wer.counted:', 'if False:']
    the rest replaces the trial's words: [system/decoding.py, 'whole.replace(f"{whole}.0")', 'pass']

scoring/test_intervals.py:
  test_an_interval_is_the_same_beside_any_other_systems:
    the draws follow the systems: [scoring/intervals.py, 'same_draws=True', 'same_draws=False']

jobs/test_kept_forks.py:
  test_one_fork_does_both_jobs_and_is_gone_afterwards:
    no fork is kept: [jobs/pool.py, 'keeps_forks=True', 'keeps_forks=False']
    a fork keeps its first log: [jobs/forks.py, 'action, log = job', 'action = job[0]']
  test_no_more_forks_are_kept_than_run_at_once:
    jobs ignore the limit: [jobs/pool.py, 'len(self._running) < limit', 'True']
  test_a_job_that_fails_takes_its_fork_along:
    a failure is not passed on: [jobs/forks.py, 'os._exit(status)', 'os._exit(0)']
  test_a_fork_that_dies_while_idle_is_replaced:
    a dead fork is given the job: [jobs/forks.py, "            return True\n        return False", "            return True\n        return True"]

jobs/test_progress.py:
  test_a_quiet_run_shows_warnings_results_and_errors_and_logs_everything:
    a quiet run shows every message: [jobs/run_log.py, 'record.levelno > logging.INFO', 'True']
    results are not logged: [jobs/run_log.py, '        log.append(text)', '        pass']
  test_on_a_terminal_one_bar_is_cleared_before_each_message:
    messages run into the bar: [jobs/progress.py, 'tqdm.write(text, sys.stderr, end="")', 'sys.stderr.write(text)']

kaldi/test_real_models.py:
  test_the_automatic_scale_s_margin_does_not_stretch_the_transforms:
    fMLLR sees the margin: [kaldi/adaptation.py, 'features.scaled(1 / plan.inflation)', 'features']

test_papers_page.py:
  test_the_count_reads_the_table_as_it_is_written:
    the table's verdict is turned round: [experiments/report/claims.py, 'gain.value >= needed', 'gain.value < needed']

posterior/test_noise_mixtures.py:
  test_the_gaussians_lie_along_the_direction_in_which_the_noise_moves:
    every band moves in full: [posterior/log_mel/__init__.py, 'observed, domain), count, along)', 'observed, domain), count, 1)']
  test_several_gaussians_keep_a_swelling_noise_out_of_the_speech:
    VTS has one Gaussian of noise: [posterior/vts.py, 'domain, self.noise_gaussians)', 'domain, 1)']
    Algonquin has one: [posterior/algonquin/settings.py, 'domain, self.noise_gaussians)', 'domain, 1)']
  test_the_sldm_explains_a_loud_stretch_by_the_loud_gaussian:
    the SLDM has one: [posterior/sldm/__init__.py, '*moments, self.noise_gaussians,', '*moments, 1,']
  test_the_sldm_takes_the_noise_from_where_it_is_told:
    the edges are ignored: [posterior/sldm/__init__.py, 'if self.noise == "edges":', 'if False:']

posterior/test_gpb.py:
  test_kernels_follow_the_equations:
    the noise has no memory: [posterior/sldm/gpb.py, 'memory * np.eye(len(noise)) + (1 - memory) *', '0 * np.eye(len(noise)) +']
    every Gaussian has the first one's variance: [posterior/sldm/gpb.py, 'noise_variances[n]', 'noise_variances[0]']
