description: RASTA-PLP, ib mask, MI, true uncertainty
base: plp_ib_mi
front_end: {uncertainty: oracle}
