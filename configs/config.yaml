# Every key of an experiment, with its default. docs/experiments.md explains them.
defaults:
  - backend: local
  - _self_

description: ""
dgp: {}
grid: {}
methods: []
measures: null
truth: {}
null_cell: null
average_over: null
share_shocks: null
table: {}
plot: null
labels: {}

reps: 1000
mcse: null
seed: 1
n_jobs: null
timeout: null
shard: null
out: null
