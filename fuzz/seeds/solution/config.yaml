solver: dual_bound_cabs
config: {time_limit: 1.5, threads: 2, primal_bound: 7, initial_beam_size: 4, quiet: true}
