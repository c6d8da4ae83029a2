description: The ETSI advanced front end with and without its uncertainty, beside the baseline
systems:
  - baseline
  - afe
  - afe_drop
  - afe_ud
  - afe_mi
  - afe_ud_full
  - afe_mi_full
