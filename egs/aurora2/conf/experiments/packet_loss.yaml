description: Distributed recognition of clean speech over four lossy channels (Häb-Umbach, table 2)
systems: [dsr_nfr, dsr_mmse0, dsr_mmse1, dsr_ud0, dsr_ud1]
dev: dev_loss
tests: [test_loss]
