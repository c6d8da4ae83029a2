format_version: 1
description: synthetic stand-in (eSpeak NG voices in generated noise), not the licensed
  corpus
stand_in: synthetic
scale:
- 0.2
- 0.02
- 0.05
strings:
  train: 100
  dev: 4
  test: 4
files_scaled_down_to_fit: 0
sets:
  A:
  - rumble
  - babble
  - pink
  - hum
  B:
  - clatter
  - swell
  - siren
  - throb
  C:
  - rumble
  - swell
noises:
  rumble: stationary Gaussian noise, falling by 9 dB an octave above 300 Hz
  babble: 8 eSpeak NG voices at once, saying words that are not digits
  pink: stationary Gaussian noise, falling by 3 dB an octave
  hum: harmonics of a pitch that drifts around 110 Hz, over steady noise
  clatter: five ringing strikes a second at random times, over steady noise
  swell: a low and a high band of noise whose levels drift by up to 8 dB either way
  siren: a tone that sweeps between 600 and 1200 Hz, over steady noise
  throb: noise whose level beats 4 to 8 times a second
credits:
- 'speech: eSpeak NG'
speakers:
  FAA: f1
  FAB: f3
  FAC: f5
  FAD: Alicia
  FAE: Annie
  FAF: aunty
  FAG: grandma
  FAH: steph
  FAI: steph2
  FAJ: steph3
  MAA: m1
  MAB: m2
  MAC: m4
  MAD: m5
  MAE: m7
  MAF: Alex
  MAG: Andy
  MAH: Denis
  MAI: Gene
  MAJ: Gene2
  MAK: Hugo
  MAL: Lee
  MAM: Mario
  MAN: Michael
  MAO: antonio
  MAP: boris
  MAQ: ed
  MAR: grandpa
  MAS: gustave
  MAT: iven
  MAU: iven2
  MAV: iven3
  MAW: iven4
  MAX: klatt
  MAY: klatt2
  MAZ: klatt3
  MBA: michel
  MBB: miguel
  MBC: norbert
  MBD: pablo
  MBE: pedro
  MBF: quincy
  MBG: robert
  MBH: sandro
  FAK: f4
  FAL: anika
  FAM: shelby
  MBI: m6
  MBJ: Diogo
  MBK: Jacky
  MBL: marcelo
  MBM: rob
  MBN: travis
  FAN: f2
  FAO: Andrea
  FAP: belinda
  FAQ: linda
  MBO: m3
  MBP: m8
  MBQ: Henrique
  MBR: Mike
  MBS: Nguyen
  MBT: max
  MBU: paul
  MBV: victor
