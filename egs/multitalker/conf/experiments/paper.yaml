description: Tables 3 to 6 of Kolossa et al. (2010) under its protocol, and its claims against tuned controls
claims: true
include: [paper_tables]
