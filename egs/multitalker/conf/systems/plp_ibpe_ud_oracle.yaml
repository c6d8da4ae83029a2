description: RASTA-PLP, ibpe mask, UD, true uncertainty
base: plp_ibpe_ud
front_end: {uncertainty: oracle}
