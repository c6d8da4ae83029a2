description: The whole of table 1 of Tran et al. (2014)
systems:
  - baseline
  - mwf
  - mwf_ud_diag_static
  - mwf_ud_diag_dynamic
  - mwf_ud_diag
  - mwf_ud_diag_static_scaled
  - mwf_ud_diag_dynamic_scaled
  - mwf_ud_diag_scaled
  - mwf_ud_full_static
  - mwf_ud_full_dynamic
  - mwf_ud_full
  - mwf_ud_full_static_scaled
  - mwf_ud_full_dynamic_scaled
  - mwf_ud_full_scaled
  - mwf_ud_full_factors
