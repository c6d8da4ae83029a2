description: RASTA-PLP, phase1 mask, UD
base: plp_phase1
front_end: {alpha: null}
features: {mean: propagated}
rule: ud
