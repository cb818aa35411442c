"""Posets, trees and sets of locations, as arrays."""
