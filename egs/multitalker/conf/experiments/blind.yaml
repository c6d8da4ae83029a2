description: The systems that need no recording of each talker alone
systems: [baseline, ica, ica_mask, ica_mask_uncertain]
