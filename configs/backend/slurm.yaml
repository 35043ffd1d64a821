# docs/clusters.md explains these keys. Where one is null, the cluster's default holds.
name: slurm
partition: null
account: null
time: "1:00:00"
memory: null
cpus: 1
tasks: 16
wait: true
sbatch: ""
setup: ""
