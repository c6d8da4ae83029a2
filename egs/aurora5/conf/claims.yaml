# Error rates are the means over clean and 15 to 0 dB, and for rooms over the office and the living room.
Modified imputation over the AFE, no room:
  <<: &dry {source: "Astudillo, table 3.1", sets: [dry]}
  wer: [11.65, 10.72]
  protocol: [paper_etsi, paper_etsi_mi_d]
  tuned: [afe, afe_mi]
Uncertainty decoding over the AFE, no room:
  <<: *dry
  wer: [11.65, 11.05]
  protocol: [paper_etsi, paper_etsi_ud_d]
  tuned: [afe, afe_ud]
Modified imputation over the AFE, in rooms:
  <<: &rooms {source: "Astudillo, table 3.1", sets: [office, living-room, meeting, room-*]}
  wer: [28.46, 24.25]
  protocol: [paper_etsi, paper_etsi_mi_d]
  tuned: [afe, afe_mi]
Uncertainty decoding over the AFE, in rooms:
  <<: *rooms
  wer: [28.46, 26.52]
  protocol: [paper_etsi, paper_etsi_ud_d]
  tuned: [afe, afe_ud]
Modified imputation in rooms, propagating full covariance:
  <<: *rooms
  wer: [28.46, 23.87]
  protocol: [paper_etsi, paper_etsi_mi_f]
  tuned: [afe, afe_mi_full]
Uncertainty decoding in rooms, propagating full covariance:
  <<: *rooms
  wer: [28.46, 26.16]
  protocol: [paper_etsi, paper_etsi_ud_f]
  tuned: [afe, afe_ud_full]
