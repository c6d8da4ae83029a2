description: Algonquin with the model trained on enhanced multi-condition speech (Kristjansson, table D.1)
base: paper_algonquin
posterior: {clean_twins: true}
model: {train_on: processed}
