description: RASTA-PLP, phase1 mask
base: plp_ica
front_end: {mask: phase, mask_gain: 20, alpha: 0}
