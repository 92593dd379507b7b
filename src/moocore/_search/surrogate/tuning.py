"""The numbers of the method for dear evaluations. Lengths are shares of a region's box, and
objectives are in the front's ranges."""

# The first sample
LEAST_DESIGN = 16  # fewer points leave the models sure of the first basin that they meet
DESIGN_PER_VARIABLE = 1.5
MOST_DESIGN = 64
LEAST_WORKING = 5
DESIGN_RETRIES = 12  # further samples while fewer have worked
LOOSE = 1e3  # bounds this many times wider than x0's size say nothing of where the front is
WIDENINGS = 40  # doublings of an open region in which to meet the linear constraints
SMALL, SMALL_REACH = 1e-2, 4.0  # an x0 below this has units of its own, and so many are searched

# Batches, unless the user sets their size
LEAST_BATCH, MOST_BATCH = 3, 16
LARGE_BATCH = 1000  # no more are prepared than the budget allows, beyond these
BATCH_SHARE = 0.06  # of the points so far

# What bounds the cost of a round
DATA_PER_VARIABLE, LEAST_DATA, MOST_DATA = 12, 128, 224  # for one model
MOST_LEADERS = 500
OWN_KERNELS = 6  # further constraints share one
MOST_CONSTRAINTS = 200  # the others are far from being violated, and have no model
MOST_RAYS = 4096

# Fitting
ORDERS = 3, 1  # Matern 7/2 for the trend, and 3/2 for what is left at short range
COLD_STEPS, WARM_STEPS = 40, 12
REFIT_GROWTH = 1.05  # of the archive, after which the whole region's parameters are fitted again
OUTLYING = 1e8  # times the spread of the nearer values: the furthest that a model sees one
AUDIBLE, DEAFENING = 1e-3, 0.5  # noise between these shares of the range is smoothed away
ROUNDING_NUGGET = 3e-11  # a smaller one shows the limit of arithmetic, and no noise
EXPLAINED = 4.0  # deviations of the noise; a value further from the model is left as measured
WALL = 100.0  # a leap by this factor in every objective's height is taken for a penalty
NEARLY_ACTIVE = 0.3  # of a constraint's spread

# Priors, as (centre, spread within the group, spread of the group's mean), for each part
LOG_RATES = (0.3, 0.35, 2.0), (3.0, 1.0, 1.0)
LOGIT_SHARES = (-2.0, 0.6, 1.5), (-1.0, 1.2, 1.5)
INPUT_BENDS = (0.0, 0.7, 0.0), (0.0, 0.3, 0.0)
POWER_SPREAD, MOST_LOGARITHM = 0.7, 8.0  # of the bend that variables of one sign share
LOG_NUGGET = -27.0, 12.0, 0.0
LOG_ROUGHNESS = -12.0, 4.0, 0.0
OUTPUT_BEND = 0.0, 0.6, 0.0  # points that crowd near the least value would favour any logarithm
FREEDOM = 4.0

# Views
LEAST_LOCAL_SHARE, MOST_LOCAL_SHARE = 0.1, 0.6  # of the points, in a local view
REMOTE = 30.0  # times further than the nearest, a point is left out of a local view
PAD = 0.2  # around their box
REGRET = 0.05  # of the gain that a view promised and did not bring, what the others are credited
FADING = 0.8  # of a resting view's credit, in each round
AS_PROMISED = 0.1  # the relative error of a gain that was foreseen
LONGEST_ABSENCE = 3  # rounds without the whole view

# Choosing
SCATTERED = 200  # candidates, beside 8 for each point of the batch
DESCENTS, DESCENT_STEPS, DESCENT_TOL = 16, 20, 1e-4
REACH = 0.2
CLIMBS, CLIMBERS = 3, 6  # rounds of steps on a lattice, and the candidates that they start from
ROUNDINGS = 4  # of each descent's end, if there are discrete variables
END_SHARES = 1e-3, 3e-2  # the weights of the other objectives at an end
CAUTION = 2.5  # the most deviations by which a descent tightens the constraints
NEARNESS_POWER = 4  # of the distances to a success and a failure, in the odds of failing
WORLDS = 8
RAYS = 512  # for each dimension of the front, up to three
COMBINED = 0.25  # of the variations, those along differences of leaders

# The outlook: how far the reference point is beyond the nadir, and the multiple of the objectives'
# deviations that is reckoned with. Less than all of them spends fewer points on far corners.
HOPE = 0.7  # with the usual margin
MARGIN_PER_GROWTH, GROWTH_FADING = 2.0, 0.7  # of the front's ranges, in a round
SCOUTING_MARGIN, SCOUTING_HOPE = 2.0, 2.5
IDLE_GAIN = 3e-4  # a share for each point, below which the front is filled and scouting pays
SCOUTING_PERIOD = 3  # rounds
LIKELY = 0.3  # the chance of feasibility with which a predicted point may set one
SAME_POINT, SAME_DIGITS = 1e-6, 1e-11  # of the view, and of z itself
BARREN_ROUNDS = 5  # in a row without a new point, which end the run

# Equalities
CORRECTABLE = 0.1  # residual, in spreads
NEARLY_MET = 1e-2  # a residual with which a point counts as a gain of its view
CORRECTION_STEPS = 3
FRESH_WORTH = 0.1  # of a new point beside a correction, since it will need corrections too
