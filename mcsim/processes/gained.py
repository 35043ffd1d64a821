"""The parameters that processes have gained. An axis of such a name did not reach them in the first release."""

_VOLATILITY = ("garch_alpha", "garch_beta", "var_ratio")
_LAW = ("dist", *_VOLATILITY)
GAINED: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("independent", "triangular", "dittmann"), _VOLATILITY),
    **dict.fromkeys(("arfima", "sarfima", "garma"), _LAW),
    "common": ("loadings", "mu", *_VOLATILITY),
    "segmented": ("demean_shocks", *_LAW),
    "scenarios": ("rho", *_LAW),
}
