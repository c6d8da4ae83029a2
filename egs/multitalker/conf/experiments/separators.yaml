description: Our ICA beside AuxIVA
systems: [ica, auxiva]
