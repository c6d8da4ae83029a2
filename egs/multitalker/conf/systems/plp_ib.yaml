description: RASTA-PLP, ib mask
base: plp_ica
front_end: {mask: ib, alpha: 0}
