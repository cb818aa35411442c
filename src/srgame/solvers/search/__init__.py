"""The engine that improves any Searcher, and the moves that find its plans."""
