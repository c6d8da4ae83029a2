description: RASTA-PLP, ib mask, UD, true uncertainty
base: plp_ib_ud
front_end: {uncertainty: oracle}
