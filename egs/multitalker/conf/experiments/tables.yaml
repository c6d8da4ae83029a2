description: Tables 3 to 6 of Kolossa et al. (2010)
include: [mfcc, plp]
