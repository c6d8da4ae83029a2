# Tables 3 to 6 of Kolossa et al. (2010): mfcc_no_ica, mfcc_ica, mfcc_phase1, ..., plp_ibpe_mi_oracle.
base: baseline
model: {variance_floor: 0.25}
axes:
  - mfcc: {description: MFCC}
    plp: {description: RASTA-PLP, features: {type: plp, rasta: true}}
  - no_ica: {description: the mean of the microphones}
    ica: {description: ICA alone, front_end: ica}
    "":
      front_end: ica
      axes:
        - phase1: {description: phase1 mask, front_end: {mask: phase, mask_gain: 20}}
          phase2: {description: phase2 mask, front_end: {mask: phase, mask_gain: 15}}
          amplitude: {description: amplitude mask, front_end: {mask: amplitude}}
          ib: {description: ib mask, front_end: {mask: ib}}
          ibpe: {description: ibpe mask, front_end: {mask: ibpe}}
        - "": {front_end: {alpha: 0}}
          ud: &uncertain
            description: UD
            # null is the alpha that equation 38 fits.
            front_end: {alpha: null}
            features: {mean: propagated}
            rule: ud
            axes:
              - "": {}
                oracle: {description: true uncertainty, front_end: {uncertainty: oracle}}
          mi: {<<: *uncertain, description: MI, rule: mi}
