description: The deeper Wiener filter that suits wiener_ud, decoded without its uncertainty
base: wiener
front_end: {snr_floor_db: -16}
features: {mean: propagated}
