description: MFCC of the mean of the microphones
base: baseline
model: {variance_floor: 0.25}
