"""Running the models: input tables, runners, the co-simulation master, results and plots."""
