description: pyroomacoustics' AuxIVA in place of our ICA
base: ica
front_end: {separator: auxiva, iterations: 30}
