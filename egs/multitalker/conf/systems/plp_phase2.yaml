description: RASTA-PLP, phase2 mask
base: plp_ica
front_end: {mask: phase, mask_gain: 15, alpha: 0}
