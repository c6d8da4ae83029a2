# Stage 1 adds the test sets and the files of defaults/ that apply, and writes data/conf/task.yaml.
title: your own data
trainings:
  train: train
reference: train/baseline_cmn
layout: custom
