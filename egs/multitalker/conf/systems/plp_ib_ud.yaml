description: RASTA-PLP, ib mask, UD
base: plp_ib
front_end: {alpha: null}
features: {mean: propagated}
rule: ud
