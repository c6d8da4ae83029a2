description: RASTA-PLP, ibpe mask, UD
base: plp_ibpe
front_end: {alpha: null}
features: {mean: propagated}
rule: ud
