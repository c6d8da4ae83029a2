description: Wiener filter with the true squared error as its uncertainty
base: wiener
front_end: {snr_floor_db: -16}
calibration: oracle
rule: ud
model: {variance_floor: 0}
