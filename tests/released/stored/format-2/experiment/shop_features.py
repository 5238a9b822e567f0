FEATURES = [
    *("release-dates", "deadlines", "fixed-starts", "nonlinear-costs", "falling-costs"),
    *("breaks", "setups", "min-max", "side-constraints"),
]
