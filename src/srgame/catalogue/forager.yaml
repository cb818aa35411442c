# A made-up incident. Its segments, rings and sweep widths are invented, and are no guide to a real one.
source: forager-map.geojson
id: name
resources: forager-resources.csv
base: Farm Gate
last_seen: Basket
rings: [0.35, 0.65, 1, 1.5]  # km within which 25%, 50%, 75% and 95% are found
trust: 1
briefing:
  incident: Made-up forager
  period: 1
  start: "08:00"
  subject: Adult, green jacket, walking stick
  radio: Channel 1
