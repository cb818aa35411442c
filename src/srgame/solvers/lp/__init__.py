"""Linear programs over plans, and the pricing that feeds them."""
