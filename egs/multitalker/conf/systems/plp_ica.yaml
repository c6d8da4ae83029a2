description: RASTA-PLP, ICA alone
base: plp_no_ica
front_end: ica
