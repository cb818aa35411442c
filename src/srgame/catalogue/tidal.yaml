# Made up. A boat drifts down an estuary. The tide runs both ways round the island, so the three
# creeks there can be searched in any order. The Barge Canal passes them by.
game: chained
loops: true
locations:
  Town Quay: 0.98
  North Creek: 0.9
  Back Creek: 0.75
  South Creek: 0.85
  Barge Canal: 0.95
  Bar: 0.8
edges:
  - [Town Quay, North Creek]
  - [North Creek, Back Creek]
  - [Back Creek, South Creek]
  - [South Creek, North Creek]
  - [South Creek, Bar]
  - [Town Quay, Barge Canal]
  - [Barge Canal, Bar]
