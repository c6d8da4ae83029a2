format: 1
system: da981cfdc789
sharpness: 0.05
slope: 0.2031
offset: -0.2025
