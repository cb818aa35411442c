# Made up. A child is lost near a campsite, with five hours of daylight left. Each location has the
# chance that a sweep finds her if she is there, and the hours that the sweep takes.
on_failure: continue
locations:
  Campsite: 0.95
  Lake Shore: 0.85
  Old Quarry: 0.7
  Pine Wood: 0.55
  Meadow: 0.9
  Stream: 0.75
durations:
  Campsite: 0.5
  Lake Shore: 1.5
  Old Quarry: 2
  Pine Wood: 3
  Meadow: 1
  Stream: 1.5
deadline: 5
