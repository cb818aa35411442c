# Made up. A skier is missing, and a patrol can take one way down from the top station. A witness
# thinks that he saw her head for the Bowl, but was far away, so the planner has doubts.
game: chained
locations:
  Top Station: 0.99
  Bowl: 0.8
  Gully: 0.7
  Ridge Run: 0.95
  Forest Trail: 0.9
  Valley Road: 0.99
edges:
  - [Top Station, Bowl]
  - [Bowl, Gully]
  - [Top Station, Ridge Run]
  - [Top Station, Forest Trail]
  - [Gully, Valley Road]
  - [Ridge Run, Valley Road]
  - [Forest Trail, Valley Road]
prior: {Bowl: 4, Gully: 3, Ridge Run: 2, Forest Trail: 1}
trust: 0.3
