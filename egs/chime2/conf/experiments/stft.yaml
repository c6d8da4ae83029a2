description: The STFT in place of the ERB representation
systems: [mwf_stft, mwf_stft_ud_diag_scaled]
