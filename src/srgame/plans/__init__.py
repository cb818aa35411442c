"""A user's own searches and priors: evaluate, respond and simulate."""
