description: RASTA-PLP, ibpe mask, MI, true uncertainty
base: plp_ibpe_mi
front_end: {uncertainty: oracle}
