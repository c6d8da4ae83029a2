compensation/test_joint.py:
  test_the_origin_gives_the_features_that_the_model_sees:
    the origin keeps the speaker's mean: [system/origins.py, 'origin.offset - matrix @ shift', 'origin.offset']
  test_the_log_energy_gives_the_bands_their_level:
    the energy is taken for the mean band: [compensation/log_bands.py, 'bands[:, :-1] -= np.log', 'bands[:, :-1] -= 0 * np.log']
  test_narrow_gaussians_behind_a_transform_agree_with_sampling:
    the noise adds no variance: [compensation/joint.py, '(mismatch.added + mismatch.interaction)', '(1 * mismatch.interaction)']
  test_full_mat_puts_a_gaussian_where_the_rejected_dimensions_are_zero:
    full.mat is ignored: [system/pipeline.py, 'covariance=self.within', 'covariance=None']
  test_the_passes_find_a_noise_that_the_first_estimate_misses:
    the noise moves the wrong way: [compensation/joint_environment.py, 'old.noise + step', 'old.noise - step']
  test_adaptation_is_given_the_speech_and_not_the_noise:
    fMLLR is fitted to the noise: [rules/joint_compensator.py, 'if traced.is_estimate or not len(traced):', 'if True:']
  test_each_ten_seconds_have_their_own_noise:
    a recording is one piece: [rules/joint_compensator.py, '-(-frames // _PIECE_FRAMES) + 1', '2']
  test_scores_do_not_depend_on_the_speaker_before:
    all speakers share the first one's classes: [rules/joint_compensator.py, 'origin.matrix.tobytes()', 'b""']
