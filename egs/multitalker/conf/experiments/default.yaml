description: ICA, and its best mask without, with estimated and with true uncertainty
include: [blind]
systems: [ica_mask_oracle]
