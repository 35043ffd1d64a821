description: Null quantiles of the Wald test mv04
extends: critical_values/_limit_law
methods:
  - {name: mv04, _target_: mcsim.methods.cointegration.slope_contrast.mv04_null}
