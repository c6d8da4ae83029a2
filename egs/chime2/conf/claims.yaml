# Keyword accuracies are the test set's means over the six SNRs.
Diagonal uncertainty on the static features:
  source: Tran, table 1
  accuracy: [85.01, 85.74]
  protocol: [paper_mwf, paper_mwf_ud_diag_static]
  tuned: [mwf, mwf_ud_diag_static]
Scaled diagonal uncertainty on all features:
  source: Tran, table 1
  accuracy: [85.01, 86.75]
  protocol: [paper_mwf, paper_mwf_ud_diag_scaled]
  tuned: [mwf, mwf_ud_diag_scaled]
Full covariance on all features, unscaled:
  source: Tran, table 1
  accuracy: [85.01, 87.00]
  protocol: [paper_mwf, paper_mwf_ud_full]
  tuned: [mwf, mwf_ud_full]
Scaled full covariance on all features:
  source: Tran, table 1
  accuracy: [85.01, 88.11]
  protocol: [paper_mwf, paper_mwf_ud_full_scaled]
  tuned: [mwf, mwf_ud_full_scaled]
Full over diagonal covariance, both scaled:
  source: Tran, table 1
  accuracy: [86.75, 88.11]
  protocol: [paper_mwf_ud_diag_scaled, paper_mwf_ud_full_scaled]
  tuned: [mwf_ud_diag_scaled, mwf_ud_full_scaled]
