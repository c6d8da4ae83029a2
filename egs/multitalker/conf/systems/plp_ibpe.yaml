description: RASTA-PLP, ibpe mask
base: plp_ica
front_end: {mask: ibpe, alpha: 0}
