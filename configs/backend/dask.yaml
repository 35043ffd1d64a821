# docs/clusters.md explains these keys. With neither an address nor a cluster, Dask runs on this machine.
name: dask
workers: null
address: null
cluster: null
patience: null
