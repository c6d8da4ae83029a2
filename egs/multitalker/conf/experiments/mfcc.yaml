description: Tables 4 and 6 of Kolossa et al. (2010)
systems: [
  mfcc_no_ica, mfcc_ica,
  mfcc_phase1, mfcc_phase1_ud, mfcc_phase1_mi, mfcc_phase1_ud_oracle, mfcc_phase1_mi_oracle,
  mfcc_phase2, mfcc_phase2_ud, mfcc_phase2_mi, mfcc_phase2_ud_oracle, mfcc_phase2_mi_oracle,
  mfcc_amplitude, mfcc_amplitude_ud, mfcc_amplitude_mi, mfcc_amplitude_ud_oracle, mfcc_amplitude_mi_oracle,
  mfcc_ib, mfcc_ib_ud, mfcc_ib_mi, mfcc_ib_ud_oracle, mfcc_ib_mi_oracle,
  mfcc_ibpe, mfcc_ibpe_ud, mfcc_ibpe_mi, mfcc_ibpe_ud_oracle, mfcc_ibpe_mi_oracle,
]
