"""An allocation as a `Draw`, from which sheets, tracks and the packet are written."""

import math

from srgame.allocation import wording
from srgame.allocation.problem import detection
from srgame.allocation.proof import Proof
from srgame.io.write.assignments import Assignment, Draw, Piece


def draw_of(proof: Proof) -> Draw:
    problem = proof.problem
    return Draw(
        problem.locations,
        problem.attributes,
        [_assignment(proof, resource) for resource in range(len(problem.resources))],
        problem.searched if problem.searched.any() else None,
        is_routed=problem.travel is not None,
        source=wording.problem_text(problem),
    )


def _assignment(proof: Proof, resource: int) -> Assignment:
    problem, travel = proof.problem, proof.problem.travel
    pieces = [
        Piece(x, step, hours, detection=float(detection(problem.rates[resource, x] * hours)))
        for step, (x, hours) in enumerate(wording.duties(proof, resource), 1)
    ]
    ends = None
    if travel and proof.tasks and pieces:
        locations = [task.location for task in proof.tasks[resource]]
        route, legs = travel.route(locations), travel.legs(resource, locations).tolist()
        searches, pieces = pieces, []
        for index, (place, hours) in enumerate(zip(route[1:], legs, strict=True)):
            home = math.dist(travel.points[place], travel.points[route[-1]]) / travel.kmh[resource]
            way = travel.degrees[route[index : index + 2]]
            leg = Piece(None, None, hours, way, home=float(home), destination=travel.places[place])
            pieces += [leg] * (hours > 0)
            pieces += [
                search._replace(way=way[1:], home=leg.home, destination=leg.destination)
                for search in searches[index : index + 1]
            ]
        ends = travel.places[route[0]], travel.places[route[-1]]
    hours, limit = sum(piece.hours or 0 for piece in pieces), float(problem.hours[resource])
    return Assignment(problem.resources[resource], resource + 1, pieces, hours, limit, ends)
