description: Astudillo's table 3.1, the advanced front end with diagonal and full covariance
tests: [test_interior]
systems:
  - afe
  - afe_mi
  - afe_ud
  - afe_mi_full
  - afe_ud_full
