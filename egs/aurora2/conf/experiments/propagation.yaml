description: Methods of propagation, forms of covariance and feature types, behind the Wiener filter
systems:
  - wiener
  - wiener_ud
  - wiener_ud_vts
  - wiener_ud_unscented
  - wiener_ud_bands
  - wiener_ud_overlap
  - wiener_ud_full
  - rasta_wiener
  - rasta_wiener_ud
  - rasta_wiener_mi
