"""What is kept of one trial."""

import numpy as np

from .settings import StudySettings


def trial_dtype(settings: StudySettings) -> np.dtype:
    """A trial's source, its noise-only maxima, and what each statistic found at each scale.

    `snr` is the injected network SNR at G = 1. The last two fields are NaN for a statistic that has no
    sky probability.
    """
    columns = (len(settings.columns),)
    each = (len(settings.scales), len(settings.columns))
    source = [(name, "f8") for name in ("true_theta", "true_phi", "polarisation", "snr")]
    found = [(name, "f4", each) for name in ("value", "theta", "phi", "credible_level", "searched_area")]
    return np.dtype([*source, ("noise_value", "f4", columns), *found])
