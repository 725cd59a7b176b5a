"""The ways to search a model. `base` says what an engine is, and `registry` lists them."""
