"""An allocation as a `Draw`, from which sheets, tracks and the packet are written."""

import math
from dataclasses import replace

from srgame.allocation import wording
from srgame.allocation.problem import detection
from srgame.allocation.proof import Proof
from srgame.allocation.travel import StraightTravel
from srgame.io.write.assignments import Assignment, Draw, Piece


def draw_of(proof: Proof) -> Draw:
    problem, shapes = proof.problem, proof.problem.attributes.shapes
    draw = Draw(
        problem.locations,
        problem.attributes,
        [_assignment(proof, resource) for resource in range(len(problem.resources))],
        problem.searched if problem.searched.any() else None,
        is_routed=problem.travel is not None,
        noun="segment",
    )
    if proof.tasks is None or problem.travel or shapes is None or shapes.crs is None:
        return draw
    return replace(draw, assignments=[_placed(draw, each) for each in draw.assignments])


def _assignment(proof: Proof, resource: int) -> Assignment:
    problem, travel, duties = proof.problem, proof.problem.travel, wording.duties(proof, resource)
    pieces = [
        Piece(x, step, hours, detection=float(detection(problem.rates[resource, x] * hours)))
        for step, (x, hours) in enumerate(duties, 1)
    ]
    ends, notes = None, [("Search", problem.manners[resource])] if problem.manners else []
    if travel and pieces:
        pieces, ends = _with_travel(travel, resource, [x for x, _ in duties], pieces)
        notes.append(("Travel", f"{travel.kmh[resource]:.3g} km/h, timed as the crow flies"))
    hours, limit = sum(piece.hours or 0 for piece in pieces), float(problem.hours[resource])
    name = problem.resources[resource]
    return Assignment(name, resource + 1, pieces, hours, limit, ends, notes=notes)


def _with_travel(
    travel: StraightTravel, resource: int, locations: list[int], searches: list[Piece]
) -> tuple[list[Piece], tuple[str, str]]:
    """The searches with the legs between them, and the names of the base and the finish."""
    route, legs, pieces = travel.route(locations), travel.legs(resource, locations).tolist(), []
    for index, (place, hours) in enumerate(zip(route[1:], legs, strict=True)):
        home = math.dist(travel.points[place], travel.points[route[-1]]) / travel.kmh[resource]
        way, name = travel.degrees[route[index : index + 2]], travel.places[place]
        if hours:
            pieces.append(Piece(None, None, hours, way, home=float(home), destination=name))
        if index < len(searches):
            pieces.append(searches[index]._replace(way=way[1:], home=float(home), destination=name))
    return pieces, (travel.places[route[0]], travel.places[route[-1]])


def _placed(draw: Draw, assignment: Assignment) -> Assignment:
    """With no travel, each task has its place on the map, but no track joins them."""
    pieces = [
        piece._replace(way=draw.places.way(piece.location))
        if piece.location is not None and draw.places.kind[piece.location] >= 0
        else piece
        for piece in assignment.pieces
    ]
    return replace(assignment, pieces=pieces, lines=[])
