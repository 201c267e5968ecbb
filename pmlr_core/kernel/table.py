"""The layout of the table that the kernels read. `pmlr_core.geometry` fills and caches it."""

from dataclasses import dataclass

from ..arrays import Array

# The columns. From `FIRST_DETECTOR` on, each detector in turn has `PER_DETECTOR` of them.
SPREAD, EPSILON, Q0_ON_M0, Q0_ON_M1, NU0, MU1, FIRST_DETECTOR = range(7)
# Among a detector's columns: its part of m0 and of m1, and its lag in seconds.
M0, M1, LAG, PER_DETECTOR = range(4)
# X·X is at least this many times a² + b², so that rounding never leaves a negative null energy.
ENERGY_MARGIN = 1 + 2e-6


@dataclass(frozen=True, eq=False)
class GeometryTable:
    """One read-only float32 row for each sky position, so that the kernel reads memory in order."""

    table: Array

    def __len__(self) -> int:
        return len(self.table)

    @property
    def spread(self) -> Array:
        """μ0 − μ1; infinite where F has rank 1."""
        return self.table[:, SPREAD]

    @property
    def epsilon(self) -> Array:
        return self.table[:, EPSILON]

    @property
    def nu0(self) -> Array:
        return self.table[:, NU0]

    @property
    def mu1(self) -> Array:
        return self.table[:, MU1]

    @property
    def q0(self) -> Array:
        """q0 in the basis (m0, m1), shape (pixels, 2)."""
        return self.table[:, Q0_ON_M0 : Q0_ON_M1 + 1]

    @property
    def m0(self) -> Array:
        return self.table[:, FIRST_DETECTOR + M0 :: PER_DETECTOR]

    @property
    def m1(self) -> Array:
        return self.table[:, FIRST_DETECTOR + M1 :: PER_DETECTOR]

    @property
    def lags(self) -> Array:
        return self.table[:, FIRST_DETECTOR + LAG :: PER_DETECTOR]
