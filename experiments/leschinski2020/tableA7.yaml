description: How often the rank of three series is estimated correctly in the triangular model, with b = d
extends: leschinski2020/_three
methods:   # only those that estimate the rank
  - {method: hv08, when: false}
  - {method: mv04, when: false}
measures:
  - {name: correct_rank, share: "rank == ${cell.r}"}
