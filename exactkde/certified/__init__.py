"""The certified arithmetic: Arb balls and exact integers, through python-flint.

Every ball here contains the true value. Where integers stand in for balls, the error bound is proved in
the comment beside them and added to the radius. Floats only ever choose a precision or a method.
"""
