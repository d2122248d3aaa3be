// A program that does nothing: what start-up costs.
