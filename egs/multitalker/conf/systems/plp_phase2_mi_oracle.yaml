description: RASTA-PLP, phase2 mask, MI, true uncertainty
base: plp_phase2_mi
front_end: {uncertainty: oracle}
