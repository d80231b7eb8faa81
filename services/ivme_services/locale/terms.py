"""The words that results store and that reports translate, in the catalogue's context `term`."""

TERMS = (
    # Records
    *("horizontal", "vertical", "strike slip", "normal", "reverse", "normal oblique", "reverse oblique"),
    *("simulated", "artificial", "matched", "yes", "no", "added", "updated", "duplicate"),
    *("velocity", "displacement", "voltage", "response spectrum", "response spectra", "fourier amplitude"),
    *("unknown", "time", "a row number", "a spectrum", "another quantity", "values", "rows", "samples"),
    *("highpass", "lowpass", "years", "blows", "deg", "distance", "dates", "date", "country"),
    *("fail", "provisional", "unchecked", "engineer"),
    # Spectra and targets
    *("band_limited", "linear", "all", "srss", "maximum", "rock", "stiff", "soft", "very_soft"),
    *("constant", "code", "design", "log_period", "periods"),
    *("reduced", "elastic", "geomean", "rotd100", "very soft"),
    *("liquefiable", "sensitive", "collapsible", "peat", "organic"),
    # Scaling, selection and matching
    *("least_squares", "log_mean", "single_period", "common", "joint", "optimal", "ranked", "conditional"),
    *("wavelet", "frequency", "before", "after"),
    *("1D", "2D", "3D", "records", "scenario", "scale_limits", "mw", "distance_km", "vs30_mps", "mechanism"),
    *("Arias intensity", "significant duration", "peak displacement"),
    # Hazard
    *("area", "fault", "point", "grid", "collapsed", "direct", "exceeding", "threshold"),
    *("ts_pga", "fa_pga", "fa_ss", "fv_s1"),
    # Isolation
    *("nominal", "lower", "upper", "iterated", "unbalanced_force", "static"),
    # Studies
    *("succeeded", "failed"),
)
