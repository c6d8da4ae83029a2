description: RASTA-PLP, phase1 mask, UD, true uncertainty
base: plp_phase1_ud
front_end: {uncertainty: oracle}
