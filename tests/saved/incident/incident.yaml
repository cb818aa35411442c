# A made-up incident, as a user of the first release with incident files might have kept it.
format: 1
title: Made-up paddler
source: maps/creek.geojson
id: name
game: chained
exposure: length_km
speed: 2
travel-speed: 5
detection: 60%
second_looks: yes
teams: 2
deadline: 1:30
base: [45.0, -30.0]
last_seen: Put-in
rings: [0.5, 1, 2, 3]
within: 2.5
reachable_only: true
seed: 7
time_limit: 1min
gap: 1%
briefing: {incident: Made-up paddler, period: 1, start: 18:00, subject: "Grey coat, red hat"}
