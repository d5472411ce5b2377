"""Rows whose coordinates are a mistake: at 0, 0, with a digit lost, or with x and y swapped."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...core.messages import tr

_GAP = 4  # a place is remote beyond this many times the distance of all the nearer ones
_ALONE = 50  # and then, with no neighbour and no explanation, a stray
_MOST_EXAMINED = 500


@dataclass(frozen=True)
class Stray:
    rows: np.ndarray  # all those at this place
    cause: str  # in the user's language


def are_angles(points: np.ndarray) -> bool:
    """Whether most could be degrees, as projected numbers under that label cannot."""
    return len(points) > 0 and bool(np.median(np.abs(points[:, :2])) <= 360)


def find_strays(points: np.ndarray, in_degrees: bool) -> list[Stray]:
    """Among finite points. Remote places that lie together are a second site, and no strays."""

    def embedded(places: np.ndarray) -> np.ndarray:
        return _on_globe(places) if in_degrees else places

    plan = points[:, :2]
    distances = _from_middle(embedded(plan)) if len(plan) else np.zeros(1)
    at_zero = (plan == 0).all(axis=1).any()
    if 0 < distances.max() <= _GAP * np.median(distances) and not at_zero:
        return []
    distinct, place_of_row = np.unique(plan[:, 0] + 1j * plan[:, 1], return_inverse=True)
    places = np.column_stack([distinct.real, distinct.imag])
    if len(places) < 4:
        return []
    spots = embedded(places)
    remote = _remote(spots)
    suspects = np.flatnonzero(remote & (distinct != 0)).tolist()
    causes = _explained(places, remote, suspects, embedded) if suspects else {}
    for zero in np.flatnonzero(distinct == 0).tolist():
        others = np.delete(spots, [zero, *causes], axis=0)
        # The corner of a local grid may well be sampled, but then has neighbours.
        reach = (0.5 if in_degrees else 2) * _from_middle(others).max()
        if np.linalg.norm(others - spots[zero], axis=1).min() > reach:
            causes[zero] = tr("it stands for missing coordinates")
    strays = [Stray(np.flatnonzero(place_of_row == i), cause) for i, cause in causes.items()]
    return sorted(strays, key=lambda stray: stray.rows[0])


def _explained(
    places: np.ndarray,
    remote: np.ndarray,
    suspects: list[int],
    embedded: Callable[[np.ndarray], np.ndarray],
) -> dict[int, str]:
    spots = embedded(places)
    radius = _from_middle(spots[~remote]).max()
    from_site = cKDTree(spots[~remote]).query(spots[suspects])[0]
    from_fellow = cKDTree(spots[suspects]).query(spots[suspects], k=2)[0][:, 1]
    alone = np.array(suspects)[from_fellow > from_site / _GAP].tolist()
    trusted = ~remote
    trusted[suspects] = True
    trusted[alone] = False
    main, known = cKDTree(spots[~remote]), cKDTree(spots[trusted])

    def near(tree: cKDTree, repaired: np.ndarray) -> np.ndarray:
        return tree.query(embedded(repaired))[0] <= radius

    causes = {}
    together = np.array(sorted(set(suspects) - set(alone)), int)
    swapped = together[near(main, places[together, ::-1])].tolist() if len(together) else []
    for index in swapped if 4 * len(swapped) <= len(places) else ():
        causes[index] = tr("x and y are swapped")
    # The same slip in two or three rows puts them side by side, like a small second site.
    few = [i for i in together.tolist() if i not in causes] if len(together) <= 5 else []
    for index in [*alone[:_MOST_EXAMINED], *few]:
        tree = known if index in alone else main
        if near(tree, places[[index], ::-1])[0]:
            causes[index] = tr("x and y are swapped")
        elif near(tree, np.array(list(_retyped(*places[index].tolist())))).any():
            causes[index] = tr("a digit, a sign or the decimal mark is wrong")
    unexplained = [index for index in alone if index not in causes]
    if len(unexplained) > 2:  # a sparse survey round a dense one, in which slips fit by chance
        distances = _from_middle(spots)
        causes = {
            i: c for i, c in causes.items() if distances[i] > 2 * distances[unexplained].max()
        }
    if 0 < len(unexplained) <= max(2, len(places) // 100):
        far = known.query(spots[unexplained])[0] > _ALONE * _from_middle(spots[trusted]).max()
        causes |= {i: tr("no other sample is near") for i in np.array(unexplained)[far].tolist()}
    return causes


def _retyped(x: float, y: float) -> Iterator[tuple[float, float]]:
    """The places that one slip of the hand would have turned into this one."""
    yield from ((meant, y) for meant in _slips(x))
    yield from ((x, meant) for meant in _slips(y))


def _slips(value: float) -> Iterator[float]:
    yield -value
    yield from (value * 10.0**shift for shift in range(-7, 8) if shift)
    whole, _, fraction = f"{abs(value):.7f}".partition(".")
    for place in range(min(len(whole), 10) + 1):
        lost = [whole[:place] + digit + whole[place:] for digit in "0123456789"]
        for digits in [*lost, whole[:place] + whole[place + 1 :]]:
            yield np.copysign(float(f"{digits}.{fraction}"), value)


def _remote(spots: np.ndarray) -> np.ndarray:
    distances = _from_middle(spots)
    outer = np.sort(distances)[max(len(spots) // 2, 2) :]
    # Among a handful of samples, wide gaps arise by chance.
    gaps = np.flatnonzero(outer[1:] > _GAP * max(1, 10 / len(spots)) ** 4 * outer[:-1])
    return distances > (outer[gaps[0]] if gaps.size else np.inf)


def _from_middle(spots: np.ndarray) -> np.ndarray:
    return np.linalg.norm(spots - np.median(spots, axis=0), axis=1)


def _on_globe(degrees: np.ndarray) -> np.ndarray:
    """With a fourth axis that sets impossible angles apart, however they would wrap."""
    longitude, latitude = np.radians(degrees).T
    beyond = np.maximum(np.abs(degrees) - (360, 90), 0).sum(axis=1)
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude), beyond]
    )
