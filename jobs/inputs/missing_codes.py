"""Numbers that stand for something else: -999 for “not measured”, or -5 for <5."""

from __future__ import annotations

import numpy as np

from ...core.messages import InputError, warn

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(1, 8) for part in range(5)]
_OTHERS = [-999.25, -32768, -32767, 32767, 65535, -8888, -7777, -888, -777, 8888, 7777, -998]
_CODES = np.array([*_NINES, *np.negative(_NINES), *_OTHERS], np.float32)
_HUGE = 1e20
_SHORT = 100  # 9, 99 and 99.9 are ordinary results too, and must be repeated
_MOST_LIMITS = 6


def is_code(values: np.ndarray, code: float) -> np.ndarray:
    return np.isclose(values, code, rtol=1e-7, atol=0)  # the field may be single precision


def _are_listed(values: np.ndarray) -> np.ndarray:
    return np.isin(values.clip(-1e8, 1e8).astype(np.float32), _CODES) | (np.abs(values) >= _HUGE)


def warn_of_codes(name: str, values: np.ndarray) -> list[float]:
    """Warn of the usual codes that lie far from the other values, or recur as those do not."""
    finite = values[np.isfinite(values)]
    suspect = _are_listed(finite) & ~((finite > 0) & (finite < 10))
    if not suspect.any() or suspect.all():
        return []
    others = finite[~suspect]
    low, high = others.min(), others.max()
    commonest = np.unique(others[others != 0], return_counts=True)[1].max(initial=1)
    found: list[float] = []
    for code, count in zip(*np.unique(finite[suspect], return_counts=True)):
        beyond = max(low - code, code - high)
        is_far = beyond > high - low and (count > 1 or not 0 < code < _SHORT)
        recurs = count > 2 * commonest and (beyond > 0 or abs(code) >= _SHORT)
        if len(found) < 3 and (is_far or recurs or code < 0 <= low):
            found.append(float(code))
            warn(
                "“{field}” holds {code:g} {count} times, unlike its other values ({low:g} to "
                "{high:g}). If that means “not measured”, give it as the code for missing values "
                "(MISSING_VALUE).",
                field=name,
                code=float(code),
                count=int(count),
                low=float(low),
                high=float(high),
            )
    return found


def warn_of_negative_limits(name: str, values: np.ndarray) -> None:
    """Such limits are few and recur, and the results begin where they end."""
    negative, rest = values[values < 0], values[values >= 0]
    limits = np.unique(-negative)
    if not (rest.size and 0 < len(limits) <= min(_MOST_LIMITS, max(len(negative) // 2, 1))):
        return
    if np.mean(rest < limits[0]) <= 0.05 * (len(negative) > 1):
        warn(
            "“{field}” has {count} negative values ({examples}), which are read as they stand. If "
            "-{limit:g} means <{limit:g}, switch on NEGATIVE_LIMITS. If it means “not measured”, "
            "give it as MISSING_VALUE.",
            field=name,
            count=len(negative),
            examples=", ".join(f"{-limit:g}" for limit in limits),
            limit=float(limits[0]),
        )


def check_negative_limits(name: str, values: np.ndarray) -> None:
    """As a limit, -9999 would become the highest sample of all."""
    highest = max(values[values > 0].max(initial=0), _SHORT / 2)
    for code in values[_are_listed(values) & (values < -highest)][:1]:
        raise InputError(
            "With NEGATIVE_LIMITS, {code:g} in “{field}” would be a limit above every result. "
            "Give it as MISSING_VALUE, or correct those rows.",
            code=float(code),
            field=name,
        )
    if not (values < 0).any():
        warn("NEGATIVE_LIMITS plays no part: “{field}” has no negative values.", field=name)
