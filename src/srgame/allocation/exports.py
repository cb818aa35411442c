"""An allocation as a table or a map, with a row for each location."""

from typing import TYPE_CHECKING

import numpy as np

from srgame.allocation.problem import Problem
from srgame.allocation.proof import Proof
from srgame.errors import InputError
from srgame.io.read.text import FilePath
from srgame.io.write.columns import Columns, beside, other_columns, titles, typed
from srgame.io.write.output import suffix_among, write_file
from srgame.io.write.safe_csv import csv_text, with_mark

if TYPE_CHECKING:
    from srgame.io.write.maps.places import Places

SUFFIXES = (".csv", ".geojson", ".gpkg", ".kml")
_GREENS = ("#edf8e9", "#bae4b3", "#74c476", "#31a354", "#006d2c")
"""Cynthia Brewer's greens, for fifths of the chance of detection."""


def columns(proof: Proof) -> Columns:
    problem = proof.problem
    numbers = {"detection": proof.detection, "hider": proof.hider}
    numbers |= {} if problem.prior is None else {"prior": problem.chances}
    ours: Columns = {"location": list(problem.locations)}
    ours |= {header: column.tolist() for header, column in numbers.items()}
    hours = zip(problem.resources, proof.hours.tolist(), strict=True)
    return beside(ours, {f"hours_{resource}": column for resource, column in hours})


def places_of(problem: Problem) -> "Places":
    """The map, if it is one that has a place on Earth."""
    if problem.attributes.shapes is None:
        raise InputError("only segments that were read from a map can be written as one")
    from srgame.io.write.maps.places import Places

    places = Places(problem.attributes.shapes)
    _ = places.degrees
    return places


def save(proof: Proof, path: FilePath) -> None:
    problem, suffix = proof.problem, suffix_among(path, SUFFIXES)
    if suffix == ".csv":
        table = beside(columns(proof), other_columns(problem.attributes))
        write_file(path, with_mark(csv_text(list(table), zip(*table.values(), strict=True))))
        return
    from srgame.io.write.maps.layers import WRITERS, Layer, Look

    theirs = {header: typed(cells) for header, cells in problem.attributes.items()}
    looks = []
    for location, title in enumerate(titles(problem.locations, problem.attributes)):
        chance, hours = proof.detection[location], proof.hours[:, location]
        duties = [f"{problem.resources[r]} {hours[r]:.3g} h" for r in np.flatnonzero(hours)]
        text = ", ".join([f"detection {chance:.4g}", *duties])
        looks.append(Look(title, text, _GREENS[min(int(5 * chance), 4)], 2))
    layer = Layer("allocation", places_of(problem).degrees, beside(columns(proof), theirs), looks)
    write_file(path, WRITERS[suffix](layer))
