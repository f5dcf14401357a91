"""The forecast error variance decomposition of a VAR, for generalized or Cholesky shocks.

Arrays may hold many models at once: coefficients are then [lag, model, source, target], and square matrices
[model, row, column].
"""

from dataclasses import dataclass

import numpy as np

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_count
from varlp.limits import MAX_STEPS
from varlp.model.dynamics import responses
from varlp.model.fit import Fit

SHOCKS = ("generalized", "cholesky")
_ROUNDING = 1e-6  # a deviation below this share of another counts as zero
_MOST_CELLS = 4_000_000  # the most responses in one Fourier transform


@dataclass(frozen=True)
class ShockModel:
    """A VAR's coefficients and impact matrix, whose row i is the same-row effect of a one-sd shock to i."""

    coefficients: Floats
    impacts: Floats

    @classmethod
    def of(cls, fit: Fit, shocks: str) -> "ShockModel":
        """Generalized shocks (Pesaran and Shin, 1998) never invert the residuals' covariance."""
        residuals = _residuals(fit)
        rows, series = residuals.shape
        if shocks == "cholesky" and series >= rows:
            raise VarlpError(
                f"Cholesky shocks need more rows than series, but {series:,} series have {rows:,} rows of "
                'residuals; use shocks="generalized", which has no such limit, or more rows.'
            )
        return cls.from_covariance(fit.coefficients, residuals.T @ residuals / rows, shocks)

    @classmethod
    def from_covariance(cls, coefficients: Floats, covariance: Floats, shocks: str) -> "ShockModel":
        deviations = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
        scales = np.where(deviations > 0, deviations, 1.0)[..., None]
        if shocks == "generalized":
            return cls(coefficients, covariance / scales)
        correlation = covariance / scales / scales.swapaxes(-1, -2)
        correlation += np.eye(covariance.shape[-1]) * (deviations == 0)[..., None]
        if (lower := cholesky(correlation, _ROUNDING)) is None:
            raise VarlpError(
                "Cholesky shocks need each series to have a shock of its own, but some follow exactly from "
                'others; use shocks="generalized", or more rows, or leave out series that repeat others.'
            )
        return cls(coefficients, (lower * deviations[..., None]).swapaxes(-1, -2))

    @property
    def has_shocks(self) -> np.ndarray:
        """For each series, whether it has residuals: False if it is constant or is fitted exactly."""
        return np.diagonal(self.impacts, axis1=-2, axis2=-1) > 0

    def shares(self, horizon: int) -> Floats:
        """[i, j]: the percentage of j's ``horizon``-step forecast error variance that is due to i.

        A series with no shocks has zeros in its row and column, and NaN on the diagonal.
        """
        with np.errstate(over="ignore", invalid="ignore"):
            squares = sum(moves**2 for moves in responses(self.coefficients, self.impacts, horizon))
        shares = _percentages(np.asarray(squares)[None])[0]
        lacking = ~self.has_shocks[..., None, :]
        return np.where(lacking, np.where(np.eye(shares.shape[-1]), np.nan, 0.0), shares)

    def shares_by_band(self, horizon: int, bands: Floats) -> Floats:
        """``shares`` as [band, i, j]. Row b of ``bands`` is 1 at the Fourier frequencies of band b."""
        series = len(self.impacts)
        squares = []
        for some in np.array_split(self.impacts, min(series, 1 + horizon * series**2 // _MOST_CELLS)):
            spectrum = np.fft.fft(list(responses(self.coefficients, some, horizon)), axis=0)
            squares.append(np.tensordot(bands, np.abs(spectrum) ** 2, 1))
        return _percentages(np.concatenate(squares, axis=1))


def shares_or_nan(fit: Fit, horizon: int, shocks: str) -> Floats:
    """The shares, or NaN if they are undefined, so that one bad fit among many does not end the work."""
    try:
        return ShockModel.of(fit, shocks).shares(horizon)
    except VarlpError:
        return np.full((fit.frame.shape[1],) * 2, np.nan)


def cholesky(correlation: Floats, least: float) -> Floats | None:
    """The lower Cholesky factor, or None if a pivot is at most ``least`` (the matrix is nearly singular)."""
    try:
        lower = np.asarray(np.linalg.cholesky(correlation), dtype=float)
    except np.linalg.LinAlgError:
        return None
    return lower if np.diagonal(lower, axis1=-2, axis2=-1).min() > least else None


def check_fit(fit: object) -> None:
    if not isinstance(fit, Fit):
        raise VarlpError(
            f"This {type(fit).__name__} is not a fit; give one, such as LPVAR().fit(frame) "
            'or result.fits["lp"].'
        )


def check_steps(name: str, steps: int) -> None:
    check_count(name, steps)
    if steps > MAX_STEPS:
        raise VarlpError(f"{name} is {steps:,}, above the limit of {MAX_STEPS:,}; ask for fewer steps.")


def check_finite(moves: Floats) -> None:
    if not np.isfinite(moves).all():
        raise VarlpError("The fit's shocks grow without bound; look fewer steps ahead, or raise the penalty.")


def _residuals(fit: Fit) -> Floats:
    """The fit's residuals, with zeros for a series that is constant or is fitted exactly."""
    values = fit.frame.to_numpy()
    residuals = fit.residuals.to_numpy()
    shocked = (np.abs(residuals).max(axis=0) > _ROUNDING * values.std(axis=0)) & (np.ptp(values, axis=0) > 0)
    if not shocked.any():
        raise VarlpError(
            f"The model fits its {len(residuals):,} rows exactly, which leaves no shocks to follow; "
            "raise the penalty, or use more rows, fewer lags or fewer series."
        )
    if shocked.sum() == 1 < len(shocked):
        raise VarlpError(
            f"Every series but {fit.frame.columns[shocked][0]} is constant or is fitted exactly, so no shock "
            "can spill over; give at least two series that move."
        )
    return residuals * shocked


def _percentages(squares: Floats) -> Floats:
    """Scale [part, ..., source, target] so that each target's parts and sources sum to 100."""
    check_finite(squares)
    totals = squares.sum(axis=(0, -2))[..., None, :]
    return 100 * (squares / np.where(totals > 0, totals, 1.0))
