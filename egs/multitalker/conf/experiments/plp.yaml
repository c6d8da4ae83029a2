description: Tables 3 and 5 of Kolossa et al. (2010)
systems: [
  plp_no_ica, plp_ica,
  plp_phase1, plp_phase1_ud, plp_phase1_mi, plp_phase1_ud_oracle, plp_phase1_mi_oracle,
  plp_phase2, plp_phase2_ud, plp_phase2_mi, plp_phase2_ud_oracle, plp_phase2_mi_oracle,
  plp_amplitude, plp_amplitude_ud, plp_amplitude_mi, plp_amplitude_ud_oracle, plp_amplitude_mi_oracle,
  plp_ib, plp_ib_ud, plp_ib_mi, plp_ib_ud_oracle, plp_ib_mi_oracle,
  plp_ibpe, plp_ibpe_ud, plp_ibpe_mi, plp_ibpe_ud_oracle, plp_ibpe_mi_oracle,
]
