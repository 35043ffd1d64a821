description: Size in all three models, with b = 0 and rho = 0.9
extends: leschinski2020/tableA1
grid:
  rho: 0.9
