"""The first rung for uncut fits: compiled float64 sums, with proved bounds on rounding and on quadrature."""
