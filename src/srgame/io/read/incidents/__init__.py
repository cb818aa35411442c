"""What a planner knows: the incident file, the place last seen, rings and returned tracks."""
