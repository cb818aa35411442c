# A made-up incident. Its trails, rings and chances are invented, and are no guide to a real one.
source: walker-map.geojson
base: Car Park
last_seen: Footbridge
rings: [0.6, 1.1, 1.7, 2.5]  # km within which 25%, 50%, 75% and 95% are found
trust: 0.7
teams: 3
deadline: 3                  # hours, with the way out and back
exposure: length_km
speed: 2.5                   # km/h while searching
travel_speed: 4.5
detection: 70%
second_looks: true
gap: 5%                      # stop when this near to the proven best
time_limit: 3min             # the first run also compiles
briefing:
  incident: Made-up walker
  period: 1
  start: "14:00"
  subject: Adult, grey coat, red hat
  radio: Channel 2
