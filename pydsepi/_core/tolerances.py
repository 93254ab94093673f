"""The tolerances that several modules share. One that a single module needs stands at its top.

Each says what it is relative to, and why it has that size. "In z" means in the scaled coordinates
of a chart: a positive state by its logarithm, and a parameter by a quarter of its range.
"""

# Relative to the terms that were summed: about a hundred units in the last place of a double.
ROUNDING = 2e-14
# Relative to the terms that were summed: what is left of a long sum that is exactly zero.
CANCELLED = 1e-13
# Relative to the terms that were summed. It allows for inputs that are themselves solutions of
# equations: what is smaller is zero, and a value this far past a bound lies on it.
NEGLIGIBLE = 1e-12
# In z. Special points of equilibria are refined to this; Newton's method gains it in one step more
# than it needs for a node.
ACCURACY = 1e-10
# In z. Special points of cycles are refined to this, which the mesh limits.
ORBIT_ACCURACY = 1e-7
# In z. Nodes are solved to this, so a smaller distance or slope between them means nothing.
NODE_ACCURACY = 1e-8
# In z. Solving again with one unknown held, or in a twin system, moves a point less than this. A
# longer move has found another solution.
SAME_SOLUTION = 1e-5
# In z. A branch is started this far from a special point: clear of its singularity, and near enough
# to be straight.
OFFSET = 1e-3
# In z. The last orbit of a branch lies within this of the point into which it shrinks, and a zero
# on a curve within this of the Bogdanov-Takens point that it stands for.
WIDE_REACH = 0.05
# Relative to its range. A parameter nearer to zero than this is no longer measured against its own
# value, which at zero would make every change large.
SMALLEST_SCALE = 1e-4
# Relative to a typical size or time. What has grown this far counts as infinite.
INFINITE = 1e12
# Relative to each state's size. Newton's method gets only half the digits at a fold.
SAME_EQUILIBRIUM = 1e-7
# Relative to each state's swing. A cycle that is interpolated or simulated is known only to this.
SAME_SHAPE = 0.05
# Relative to the value. A closed form or a second method must agree with a computed number to this.
AGREEMENT = 1e-8
# Absolute. A state at which the limit towards zero is read off: far below any population in any
# unit, while its cube is still a normal double. What is smaller counts as zero.
NEAR_ZERO = 1e-100
# Absolute. Added to a divisor that may be zero, it changes no other.
TINY = 1e-300
