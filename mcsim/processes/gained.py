"""The parameters that processes have gained. An axis of such a name did not reach them in the first release."""

_VOLATILITY = ("garch_alpha", "garch_beta", "var_ratio")
GAINED: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("independent", "triangular", "common", "dittmann"), _VOLATILITY),
    **dict.fromkeys(("segmented", "scenarios", "arfima", "sarfima", "garma"), ("dist", *_VOLATILITY)),
}
