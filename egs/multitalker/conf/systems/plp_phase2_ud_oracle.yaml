description: RASTA-PLP, phase2 mask, UD, true uncertainty
base: plp_phase2_ud
front_end: {uncertainty: oracle}
