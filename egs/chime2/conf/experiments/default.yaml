description: The corners of table 1 of Tran et al. (2014)
systems: [baseline, mwf, mwf_ud_diag_static, mwf_ud_full_scaled]
