description: Table 1 of Tran et al. (2014) under its protocol, and its claims against tuned controls
claims: true
include: [paper_table]
