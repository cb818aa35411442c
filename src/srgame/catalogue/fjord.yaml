# Made up. A kayaker is overdue in a fjord with three arms. Two boats go in from the mouth, and
# neither has the fuel to come back and try another arm.
game: chained
teams: 2
locations:
  Mouth: 0.99
  Narrows: 0.85
  North Arm: 0.9
  Glacier Front: 0.7
  Middle Arm: 0.95
  South Arm: 0.92
  Skerries: 0.8
edges:
  - [Mouth, Narrows]
  - [Narrows, North Arm]
  - [North Arm, Glacier Front]
  - [Narrows, Middle Arm]
  - [Mouth, South Arm]
  - [South Arm, Skerries]
