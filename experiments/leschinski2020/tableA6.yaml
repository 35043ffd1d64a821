description: Power with three series in the triangular model, with b = d
extends: leschinski2020/_three
methods:   # only the tests
  - {method: ns07, when: false}
  - {method: zry19, when: false}
