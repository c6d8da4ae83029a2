description: RASTA-PLP, amplitude mask
base: plp_ica
front_end: {mask: amplitude, alpha: 0}
