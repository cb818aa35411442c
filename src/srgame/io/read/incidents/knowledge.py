"""The options that say what a planner knows, and what they come to for any locations."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from srgame._numeric.numbers import Array, Numbers
from srgame.errors import InputError, count_text, place, quoted
from srgame.io.read.gazetteer import as_places, marker_reader
from srgame.io.read.incidents.keys import PLACES
from srgame.io.read.incidents.opening import Opened
from srgame.io.read.incidents.rings import Distances, Rings, read_distance, rounded
from srgame.io.read.incidents.tracks import read_sweep_width, searched_by
from srgame.io.read.incidents.tracks.speeds import Speed, speed_in
from srgame.io.read.maps.formats import is_map
from srgame.io.read.options import flag, with_point
from srgame.io.read.text import note, place_of, warn
from srgame.model.attributes import Attributes
from srgame.model.game import Game
from srgame.model.incident import Incident
from srgame.model.names import Names

TRUST = Fraction(9, 10)
"""In a prior from rings, unless another is given."""

_OWN = ("last_seen", "rings", "within", "tracks", "sweep_width", "basemap", "briefing")


class Findings(NamedTuple):
    """What to add to a game or to a problem of allocation. None is nothing."""

    attributes: Attributes
    """Those of the locations, with the incident."""
    prior: Array | None = None
    trust: Any = None
    outside: Array | None = None
    searched: Array | None = None
    """The chances from the tracks and from what was given besides, together."""


@dataclass(frozen=True, eq=False)
class Knowledge:
    source: Any
    options: Mapping[str, Any]
    """All that were given, those of the readers too."""
    incident: Incident
    last_seen: str | None
    rings: Rings | None
    sweep_width: float | None

    @classmethod
    def take(cls, given: Opened) -> tuple[Self, dict[str, Any]]:
        """Check what can be checked without the source, and leave the options for its reader."""
        options = given.options
        _check_combination(options)
        last_seen = rings = within = width = None
        if "last_seen" in options:
            if len(places := as_places(options["last_seen"])) != 1:
                raise InputError("--last-seen: give one place, such as LAT,LON")
            last_seen = places[0]
        if "rings" in options:
            with place("--rings"):
                rings = Rings.read(options["rings"])
        if "within" in options:
            with place("--within"):
                within = read_distance(options["within"])
        if "sweep_width" in options:
            with place("--sweep-width"):
                width = read_sweep_width(options["sweep_width"])
        if "basemap" in options:
            from srgame.io.read.basemap import read_basemap

            with place("--basemap"):
                read_basemap(options["basemap"])
        incident = Incident(
            keys := given.as_keys() | given.settings,
            options.get("briefing", {}),
            rings_km=rings.radii if rings else (),
            within_km=within,
            basemap=keys.get("basemap"),
        )
        taken = (*_OWN, *["trust"] * bool(rings))
        left = {key: value for key, value in options.items() if key not in taken}
        named = [text for key in PLACES if key in options for text in as_places(options[key])]
        with place_of(given.source):
            if named and is_map(given.source):
                left["markers"] = named
        return cls(given.source, options, incident, last_seen, rings, width), left

    def added_to(self, game: Game) -> Game:
        if self.rings and game.prior is not None:
            raise InputError("--rings gives the prior, and this model has one of its own")
        found = self.findings(
            game.locations,
            game.attributes,
            None if game.searched is None else game.searched.floats,
            None if game.detection is None else game.detection.floats,
            game.rules.edges if game.rules.kind == "chained" else None,
            speed_in(game, self.options.get("travel_speed")) if "tracks" in self.options else None,
        )
        terms: dict[str, Any] = {}
        if found.prior is not None:
            terms |= {"prior": Numbers(found.prior), "trust": found.trust}
        if found.outside is not None:
            terms["outside"] = found.outside | (game.outside is not None and game.outside.mask)
        if found.searched is not None:
            terms["searched"] = Numbers(found.searched)
        return replace(game, attributes=found.attributes, **terms)

    def findings(
        self,
        names: Names,
        attributes: Attributes,
        searched: Array | None = None,
        detection: Array | None = None,
        flow: Array | None = None,
        speed: Speed = None,
    ) -> Findings:
        """`flow` has the edges down which distances run, where they are not straight."""
        incident, found = self.incident, Findings(attributes)
        if incident.basemap and attributes.shapes is None:
            raise InputError("--basemap needs a map to lie behind, and the source is none")
        if self.last_seen is not None:
            from srgame.io.read.incidents.last_seen import Surroundings

            markers = marker_reader(self.source, self.options)
            surroundings = Surroundings(names, attributes, self.options, markers, flow)
            reach = max([*incident.rings_km, incident.within_km or 0])
            with place(f"--last-seen {quoted(self.last_seen)}"):
                degrees, distances = surroundings.of(self.last_seen, reach)
            incident = replace(incident, last_seen=degrees)
            if self.rings:
                with place("--rings"):
                    prior, off_map = _prior(self.rings, distances, self.options.get("trust"))
                trust = with_point(self.options.get("trust", TRUST))
                found = found._replace(prior=prior, trust=trust)
                incident = replace(incident, off_map=off_map)
            if incident.within_km is not None:
                with place("--within"):
                    found = found._replace(outside=_beyond(incident.within_km, distances))
        if files := self.options.get("tracks"):
            chances, lines = searched_by(files, self.sweep_width, attributes, detection, speed)
            together = chances if searched is None else searched + (1 - searched) * chances
            found = found._replace(searched=np.where(chances > 0, rounded(together), together))
            incident = replace(incident, tracks=lines)
        return found._replace(attributes=attributes.of(incident))


def _check_combination(options: Mapping[str, Any]) -> None:
    for fault, given, lacking in (
        ("--rings needs --last-seen PLACE, their centre", {"rings"}, ["last_seen"]),
        ("--within needs --last-seen PLACE, to measure from", {"within"}, ["last_seen"]),
        ("--last-seen needs --rings A,B,C,D or --within KM", {"last_seen"}, ["rings", "within"]),
        ("--sweep-width needs --tracks FILE", {"sweep_width"}, ["tracks"]),
    ):
        if options.keys() >= given and options.keys().isdisjoint(lacking):
            raise InputError(fault)
    for key in ("prior", "prior_column"):
        if options.keys() >= {"rings", key}:
            raise InputError(f"--rings gives the prior, so give either it or {flag(key)}")


def _prior(rings: Rings, distances: Distances, trust: object) -> tuple[Array, float]:
    """Each location's share of all such people, and the share that falls on none."""
    shares = rings.shares(distances)
    if not (prior := rounded(shares.sum(axis=0))).any():
        raise InputError(
            f"no location is within {rings.edges[-1]:g} km of the place last seen, where the last "
            "ring ends; are the distances in km?"
        )
    off_map = round(max(1 - float(shares.sum()), 0), 6)
    said = "all of the rings' share falls on the map"
    if off_map:
        said = (
            f"{_percent(1 - off_map)} of the rings' share falls on the map and "
            f"{_percent(off_map)} off it; every chance here is for a person who is on the map"
        )
    if (is_empty := shares.sum(axis=1) < 1e-9).any():
        steps = np.diff(is_empty.astype(int), prepend=0, append=0)
        spans = np.array(rings.edges)[np.flatnonzero(steps)].reshape(-1, 2)
        empty = " or ".join(f"from {nearer:g} to {farther:g} km" for nearer, farther in spans)
        said += f". The map has nothing {empty} from the place last seen"
        said += "; are the distances in km?" * bool(is_empty[1:].all())
    (warn if off_map > 0.5 or is_empty[0] else note)(said)
    if trust is None:
        note(f"trust in the rings is {float(TRUST):g}, as --trust is not given")
    return prior, off_map


def _percent(share: float) -> str:
    return "under 0.1%" if share < 0.0005 else "over 99.9%" if share > 0.9995 else f"{share:.1%}"


def _beyond(kilometres: float, distances: Distances) -> Array:
    if (is_beyond := distances.nearest > kilometres).all():
        raise InputError(f"no location is within {kilometres:g} km of the place last seen")
    note(
        f"the worst case leaves out {count_text(int(is_beyond.sum()), 'location')} of "
        f"{len(is_beyond):,} as not within {kilometres:g} km of the place last seen"
    )
    return is_beyond
