"""The numbers of the search over discrete variables. They are empirical.

Distances between objectives are in the front's ranges, and costs in evaluations.
"""

# The whole run
PATIENCE, PATIENCE_PER_VARIABLE = 300, 20  # times the root of what a point and its gradient cost
RUGGED = 5  # times that, if lines show several basins, or no model of a lattice is exact
PERSISTENCE = 0.4  # of the time to the last progress; the checks find what a longer wait would
RESOLUTION = 3e-3  # of the hypervolume: the most that goes for no progress, even on a surface
FINER = 0.4  # of the usual resolution, with pieces: each new one may add very little
DENSE = (
    3  # times n_points: a mixed problem's surface with more is measured by an even choice of them
)
TURN = 30  # what a move spends at once; it is charged that, or half the variables, at least
SPAN = 10_000  # gains slower than a few resolutions in so many evaluations set no shares
FAVOUR = {"guide": 3, "polish": 3, "step": 1.5, "breed": 1, "leap": 0.5, "restart": 0.5, "walk": 3}
TO_FINISH, KEPT_BACK = 3, 0.25  # sweeps for the final points; a share of the budget at most
BOUNDLESS = 1e15  # times its first length: a variable so far out has run away

# The record
MOST_SEEN = 4096  # the latest points, to which models are fitted
FAR = 10.0  # how far beyond the front an aim lies that stands for an end

# Descents
TIE_BREAK, END_TIE_BREAK, FINE_TIE_BREAK = 0.02, 2e-3, 1e-3  # weights on every objective
TRIAL_STEPS, TRIAL_TOL, TRIAL_POLISH = 12, 5e-3, 0.2  # the last is a share of the tolerance
FIRST_REACH, BENEFIT = 0.3, 0.01  # of a first step; the lag that any point is forgiven after it
DESCENTS = 6  # in one turn
APART, APART_PER_LAG = 0.08, 2.0  # aims of one assignment; further if it came out far behind

# Moves
DRAWS = 10  # candidates for each that is evaluated, since most are known or not admitted
FROM_ENDS, FROM_MEMBERS = 0.25, 0.15  # of the parents: the front's ends, and the population
PAIRED = 0.3  # of the steps move two variables
CLIMB_STEPS, CLIMB_NEIGHBOURS = 10, 40  # at most, and the most that one step looks at
MUTATED = 0.3  # of the children

# Models
# Whether there are neighbours enough for every pair of variables, and the cubic term's variance
KINDS = (False, 0.1), (True, 0.03), (True, 0.0)
OTHER_KIND = 0.3  # of the turns go to any kind
SPARE_DATA, MOST_DATA = 6, 100  # neighbours, beyond those that a kind needs, and in all
MOST_SHARED_DATA = 540  # for one quadratic of the whole space: enough for 30 variables
LEAST_TREND_DATA, RECENT = 20, 320  # points beyond twice the variables, and at most
MOST_VARIABLES, MOST_CONSTRAINTS = 128, 32  # in one turn
LEAST_UNIT = 1e-2  # of a continuous variable's length, in distances
FREEDOM, KNOWN = 1e3, 1e-4  # variances of a slope, beside that of the curvature
OWN_CURVATURE = 3.0  # most functions bend more along a variable than between two
EXACT = 1e-11  # the least variance of a value, beside FREEDOM; and the least doubt
WALL, GENTLE = 1e3, 1 / 8  # a change so many times steeper than this quantile's is a penalty

# Walks
CENTRES, WALKS = 10, 4  # in a turn, and for each centre
WALK_STEPS, WALK_WORK = (12, 100), 60_000  # the fewest and most; the pairs of moves in a long walk
EXACT_MODELS = 1e-4  # the doubt below which walks are long
RUNGS, TENURE = 4, 4  # strides to either side; the longest tenure, beside half of the variables
# Of a stride, beside the distance to the data; of the weighted sum, beside the ray; of the hardness
DECADES = (-2.0, 0.3), (-2.0, 1.0), (-0.3, 0.7)
TOLERANCE = 1e-7  # of a constraint's changes nearby
SHORTLIST = 500  # of the points that walks report
HOPEFUL = 4  # points that are tried though they promise nothing, so that models learn
DOUBTFUL = 3.0  # times the best kind's doubt: such models get only those few

# Pieces. Lengths are in spacings of the final points.
ON_CURVE, ON_SURFACE = (4.0, 1.5), (1.5, 2.5)  # the longest edges within a piece, and between two
LEVELS, PLACINGS = 12, 3
SAME_EDGE = 0.02  # of an edge; one whose middle has moved more is tried again
SHORT_OF = 0.2  # where a piece is cut off by the next, it is followed to within this
SUBDIVISION, MOST_SITES = 4, 40  # predicted points for each spacing, and on one edge
EVENNESS = 0.002  # the share of the hypervolume that even spacing may cost
RAYS = 4096

# The check of single steps
CHECKS, CHECK_COST = 30, 4  # rounds that replace beaten points; times the cost of the first
SWEEPS, OF_SPENT = 4, 0.5  # rounds with continuous variables, and what each may add to the cost
RECONSIDERED = 0.05  # of the trials that a round could afford; each costs about five
WORTH_A_SWEEP = 0.1  # of the resolution: a round that gains less is the last
MOST_STEPS = 1 << 21  # bounds the memory of a round: points, by steps, by variables
CHECKED_AT_ONCE = 500  # variables of all the points in a batch
