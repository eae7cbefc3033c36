"""The matrices of a linear Gaussian state-space model."""

from typing import NamedTuple

from conjuncture.core.series import Floats


class System(NamedTuple):
    """y(t) = Z a(t) + e(t), and a(t+1) = c + T a(t) + w(t).

    The noises e are independent of each other; correlated ones belong in the state. Take any
    intercept out of y beforehand. Zeros in Z and T cost nothing to filter.
    """

    design: Floats
    """Z, series by states."""
    noise_variances: Floats
    """The variances of e. They may be zero."""
    transition: Floats
    """T."""
    intercept: Floats
    """c."""
    shock_covariance: Floats
    """The covariance of w, states by states. It may be singular."""
    initial_mean: Floats
    """The mean of the first period's state, before that period is observed."""
    initial_covariance: Floats
