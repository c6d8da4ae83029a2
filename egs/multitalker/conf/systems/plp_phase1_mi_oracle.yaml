description: RASTA-PLP, phase1 mask, MI, true uncertainty
base: plp_phase1_mi
front_end: {uncertainty: oracle}
