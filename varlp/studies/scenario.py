"""One setting of the paper's simulations, and the random processes that it describes."""

from dataclasses import dataclass

import numpy as np
import scipy

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_choice, check_count, check_nonnegative
from varlp.model.dynamics import companion, extend, spectral_radius
from varlp.model.inputs import check_shape
from varlp.studies.patterns import PATTERNS, transition_matrix

COVARIANCES = {
    "diagonal": "Diagonal (equation 5.1)",
    "toeplitz": "Toeplitz",
    "identity-noise": "Identity noise (section 5.2.2)",
}
MAX_LENGTH = 100_000


@dataclass(frozen=True, eq=False)
class Process:
    """A stationary Gaussian VAR."""

    coefficients: Floats  # [lag, source, target]
    noise: Floats  # the covariance of the shocks, which the paper calls Psi
    stationary: Floats  # the covariance of the stacked lags

    def sample(self, length: int, random: np.random.Generator) -> Floats:
        """``length`` rows, the first of them drawn from the stationary distribution."""
        lags, dim, _ = self.coefficients.shape
        newest_first = np.linalg.cholesky(self.stationary) @ random.standard_normal(lags * dim)
        start = newest_first.reshape(lags, dim)[::-1]
        shocks = random.standard_normal((length - lags, dim)) @ np.linalg.cholesky(self.noise).T
        return np.vstack([start, extend(self.coefficients, start, shocks)])


@dataclass(frozen=True)
class Scenario:
    """A process of ``dim`` series and ``length`` rows, whose matrix at each lag has the spectral ``norm``.

    ``covariance`` fixes the covariance of the series or, as ``"identity-noise"``, that of the shocks. With
    more than one lag, only the latter is defined.
    """

    pattern: str = "band"
    dim: int = 50
    length: int = 100
    lags: int = 1
    norm: float = 0.5
    covariance: str = "diagonal"
    rho: float = 0.5  # the Toeplitz covariance's correlation between neighbours

    def __post_init__(self) -> None:
        check_choice("The pattern", self.pattern, PATTERNS)
        check_choice("The covariance", self.covariance, COVARIANCES)
        check_count("The dimension", self.dim, 2)
        check_count("lags", self.lags)
        check_count("The length", self.length, 2 * (self.lags + 2))
        check_shape(self.length // 2, self.dim, self.lags)
        check_nonnegative("The spectral norm", self.norm)
        if self.length > MAX_LENGTH:
            raise VarlpError(f"A length of {self.length:,} is above the limit of {MAX_LENGTH:,}; use less.")
        if self.norm == 0:
            raise VarlpError("A spectral norm of 0 leaves nothing to estimate; give one such as 0.5.")
        if not -1 < self.rho < 1:
            raise VarlpError(f"rho is {self.rho}; give a correlation strictly between -1 and 1.")
        if self.covariance != "toeplitz":  # it plays no part, so it must not tell scenarios apart
            object.__setattr__(self, "rho", Scenario.rho)
        if self.lags > 1 and self.covariance != "identity-noise":
            raise VarlpError(
                f"The {self.covariance} covariance is defined for one lag only; choose identity-noise."
            )

    def draw(self, random: np.random.Generator) -> Process:
        """A process with freshly drawn transition matrices."""
        matrices = np.array(
            [transition_matrix(self.pattern, self.dim, self.norm, random) for _ in range(self.lags)]
        )
        # If the norms sum to less than 1 the process is stationary, and no eigenvalues are needed.
        if self.lags * self.norm >= 1 and (radius := spectral_radius(matrices)) >= 1 - 1e-9:
            raise VarlpError(
                f"This process is not stationary: its spectral radius is {radius:.2f}. "
                f"Choose a spectral norm below {1 / self.lags:.3g}."
            )
        if self.covariance == "identity-noise":
            noise = np.diag((np.arange(self.lags * self.dim) < self.dim).astype(float))
            return Process(
                matrices, np.eye(self.dim), scipy.linalg.solve_discrete_lyapunov(companion(matrices).T, noise)
            )
        if self.covariance == "diagonal":
            series = 2 * self.norm * np.eye(self.dim)
        else:
            series = scipy.linalg.toeplitz(self.rho ** np.arange(self.dim))
        noise = series - matrices[0].T @ series @ matrices[0]
        if (least := np.linalg.eigvalsh(noise)[0]) <= 1e-12 * series[0, 0]:
            raise VarlpError(
                f"The noise covariance is not positive definite (its least eigenvalue is {least:.2g}); "
                "lower the spectral norm or the Toeplitz correlation."
            )
        return Process(matrices, noise, series)
