"""A bench for allocation algorithms: random missions, a judge of plans, and experiments."""
