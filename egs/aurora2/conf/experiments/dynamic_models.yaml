description: Switching linear dynamic models in noise (Häb-Umbach, table 3)
systems: [baseline, baseline_cmn, sldm_mmse0, sldm_mmse1, sldm_ud0, sldm_ud1c, sldm_ud1]
