# Accuracies are the means of two and three talkers. Each claim takes the mask that is best in the paper's table.
ICA over the microphones alone:
  source: Kolossa, table 4
  accuracy: [27.45, 69.3]
  protocol: [paper_mfcc_no_ica, paper_mfcc_ica]
  tuned: [baseline, ica]
Mask with uncertainty decoding over ICA, MFCC:
  source: Kolossa, table 4
  accuracy: [69.3, 75.7]
  protocol: [paper_mfcc_ica, paper_mfcc_ibpe_ud]
  tuned: [ica_mask, ica_mask_uncertain]
Mask with modified imputation over ICA, MFCC:
  source: Kolossa, table 4
  accuracy: [68.65, 73.85]
  protocol: [paper_mfcc_ica, paper_mfcc_phase1_mi]
  tuned: [ica_mask, ica_mask_mi]
Mask with uncertainty decoding over ICA, RASTA-PLP:
  source: Kolossa, table 3
  accuracy: [57.9, 63.75]
  protocol: [paper_plp_ica, paper_plp_amplitude_ud]
  tuned: [ica_mask_rasta, ica_mask_rasta_uncertain]
Mask with modified imputation over ICA, RASTA-PLP:
  source: Kolossa, table 3
  accuracy: [57.9, 71.25]
  protocol: [paper_plp_ica, paper_plp_phase2_mi]
  tuned: [ica_mask_rasta, ica_mask_rasta_mi]
Mask with its true uncertainty over ICA, MFCC:
  source: Kolossa, table 6
  accuracy: [69.55, 91.75]
  protocol: [paper_mfcc_ica, paper_mfcc_ib_ud_oracle]
  tuned: [ica_mask, ica_mask_oracle]
Mask with its true uncertainty over ICA, RASTA-PLP:
  source: Kolossa, table 5
  accuracy: [57.9, 90.45]
  protocol: [paper_plp_ica, paper_plp_ib_mi_oracle]
  tuned: [ica_mask_rasta, ica_mask_rasta_oracle]
