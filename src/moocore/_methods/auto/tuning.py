"""The default method's numbers, in the order of its stages. The package's docstring has the words.

They are empirical: a comment says what a number trades or guards against, and does not derive it.
Distances between objectives are in the front's ranges, and between variables in their scaled
lengths, unless a comment names another unit.
"""

TINY = 1e-12  # keeps a divisor or a step from being zero
SLIGHT = 1e-9  # too small to matter beside a range, yet well above rounding

# The whole run
# Without a Jacobian, a sweep is (variables + 1) (n_points + FOR_ENDS) evaluations.
FOR_ENDS = 50
ALONE_EVALS, ALONE_SWEEPS = 2500, 3.0  # from the lesser budget on, descents do as well alone
TRUSTED_ROUNDS, TO_CONVERGE = 3, 1.0  # models that kept their word hand over if such sweeps remain
MODELLED_EVALS, TO_POLISH = 300, 0.2  # any models do after so many evaluations, if these remain
HANDED_OVER = 20  # points
MOST_MODELLED = 50  # variables; beyond these a point costs tens of milliseconds


SAMPLE = 32  # enough for first scales and starts, and cheap beside a front of 100 points
SPARE_AFTER_ENDS = 0.5  # of the budget left, which each descent to the ends must keep back
SPARE_AFTER_SEARCH = 0.4  # and the outline and search, so that a short budget gives a whole front
SEARCHES = 4  # at most, since each that finds more front repeats the ends and the outline
RESCUE_BELOW = 0.5  # with a smaller share of points found or converged, gradients have misled

# The front
STEEPEST_TRADE = 1e-6  # a point that buys less than this with a unit of an objective is dropped
SAME_POINT = 1e-7  # closer points are copies, and would give edges without a direction
FLAT = 1e-6  # an objective with less range than this, in its size, has none
SHRUNK = 0.5  # a range below this share of its size means that the ends have been beaten
OFF_RIM = 0.05  # a point this far above every objective's least shows that a surface has an inside
STEADY_GROWTH = 0.7, 1.4  # BFGS absorbs a change of scale within these; beyond, B is rescaled
MOST_PARENTS = 3  # of a prediction: the corners of a triangle
NO_WEIGHT = 1e-3, 0.02  # a share below a point's stationarity is none; that counts within these

# Accuracy. A rough point only shows the way, so it is not waited for; a fine one may be returned.
ROUGH_TOL = 1e-4  # stationarity; the error in the objectives is about its square
ROUGH_MARGIN = 1.001  # times a loose tol, so that a rough point never counts as polished
ROUGH_SETTLE = 0.02  # how far off its ray a rough point may end: well within an outline's edge
ROUGH_STEPS, FINE_STEPS = 40, 60  # a predicted point takes a few; these only end a hopeless one
ROUGH_STRAGGLERS = 0.25  # of a batch may be given up: the next level fills what they leave
FINE_STRAGGLERS = 0.02  # well within the tenth that a converged run may lack

# A reach is the longest first step. The better a start, the shorter, to stay in its basin.
REACH_FROM_SAMPLE = 0.5  # and the most for any start
REACH_FROM_END = 0.2  # an end may have far to go when the scales have changed
REACH_FROM_NEAR = 0.1  # from a second try at the ends, or from a surface to an even place
REACH_FROM_FRONT = 0.05  # from a point on a curve, or one that was hard to make feasible

# Ends
INFEASIBLE_HANDICAP = 10  # ranges, so that a feasible start is nearly always preferred
MIDDLE_ROUNDS = 25  # then the middle is not waited for: any point of the front would serve
AGREED = 1e-3  # a variable that differs less between the first ends is taken to be solved
EXTRA_STARTS = 6  # random ones for each flat objective, which may rise from another corner
MOST_FLAT_RETRIED = 2  # objectives, which bounds that cost when there are many
STARTS_TOWARDS_IDEAL = 2  # for each objective that is flat even then
MINOR = 0.05  # of the largest weight: a little more than the others have in a first end
END_PUSHES = 4  # at most; each measures the scales anew
SETTLED_SCALE = 3.0  # a smaller change of scale hardly moves an end; its square starts afresh
END_STEPS = 30  # for a push, which starts close and with curvature
CORNER_RAY = 2e-3  # the share of the other objectives in a ray along an axis
CORNER_STEPS = 15  # few, since a corner is only there to widen the outline

# The mesh
ON_RIM = 3e-3  # above an objective's least: a little more than a ray along the rim lets it rise
NEIGHBOURS_PER_OBJECTIVE = 4  # bounds the edges, which would grow fast with the objectives
LEAST_CURVE = 7  # fewer points than this line up by chance
CURVE_EDGES = 1.2  # for each point; a curve has one and a surface about two
CURVE_SKIP = 2  # places along a curve that an edge may span
LEAST_SMOOTH = 16  # fewer points than this may run smoothly along the rim of a surface

# Predictions
STRAIGHTENINGS = 2  # one for each direction within a triangle
BISECTIONS = 16  # which undo an unevenness of 65,000 to one
BISECTED = 0.4  # the share of its error at which a bisection ends; secant steps do the rest
SLIDES = 2  # secant steps; each costs an evaluation, and SQP does the rest
AT_LEAST = 1e-6  # how close to an objective's least the points are that measure its rim
RIM_WIDTH = 0.25  # a narrower set of them is only the end of a convex front
RIM_CAP = 1e-4  # above the least, which itself may be met at one point alone
RIM_RAY = 2e-3  # the share of a move along r that an objective at its least takes
RIM_WEIGHT = 1e-3  # beside such an objective, only their weights draw the others down
LOWERING_STEPS, LOWERED_TOL = 6, 1e-2  # across a winding set, until a point is this stationary
HELD_STIFFNESS = 1e5  # along the front, beside a curvature of 1 across it
LOWERED_SLACK = 4  # times the usual, since a winding set makes any move along it slow

# The outline
LEVELS = 14  # at most; a level halves each long edge, and a gap takes a few more
SEGMENTS_PER_ROOT = 1.6  # times sqrt(n_points): a prediction's error falls with the square
LEAST_SEGMENTS = 8  # fewer would step over pieces
NEW_PER_SEGMENT = 4  # bounds the points of a level
SURFACE_SPACING = 0.35  # coarse, since a surface's points grow with the square or faster
SURFACE_PER_SEGMENT, SURFACE_SEGMENTS = 3, 16  # bound a surface's outline, for the same reason
USUAL_POINTS, OUTLINE_GROWTH = 100, 0.6  # with more points, it grows by this power of them
LEAST_ROOM = 1 / 6  # of that bound; a level with fewer points is not worth its rounds
SURFACE_TOL = 1e-2  # stationarity; the step that a point does not take gains as much again
ONLY_ENDS = 2  # points for each objective: so few are solved finely, and have no rim to widen
SPARSE = 3  # points for each objective, below which a surface has room for edges cut in thirds
WIDENINGS = 2  # levels with outward steps, which all seem to reach new ground
OUTWARD_STEPS = 12  # in one widening
OUTWARD = 1.7, -0.7  # the blend of an edge's ends; extrapolation is poor beyond its length
OUTWARD_CURVATURE = 0.99, 0.01  # and of their curvature, which cannot be extrapolated
OUTWARD_APART = 0.5  # of an edge, from what is known, or the step would find nothing new
BAY_POINTS = 24  # of the rim, all of whose pairs are looked at
GROWTH = 0.2  # of an edge; where the Pareto set winds, an outward step gains little more

# Splitting edges, and gaps
SPLIT_STEPS = 40  # for each new point, rough or fine
LARGE_SPLIT_STEPS = 100  # with limited memory; a step here saves one for each prediction nearby
SPLIT_SETTLE = 0.25  # of the spacing: the outline need not be even
SPLITS_PER_SPACING = 3  # targets any closer together would find the same point
MOST_PARTS, UNEVEN_CUTS = 5, 1.15  # of an edge on a curve; its longest part, beside their mean
THIRDS = 2.0  # spacings; on a surface, a longer edge is cut in three, which saves a level
MISSED = 0.8  # of the way to its nearer parent: a prediction that ends farther off has missed
FELL_BACK = 0.25  # of that radius from an old point, and it has found nothing new
NEAR_MIDDLE = 0.3  # of an edge; a missed target this near its middle marks it as broken
SAME_GAP = 0.01  # of an edge; on a curve, a gap whose sides have moved more is tried again
CROSSINGS_ONE_IN = 4  # of a level's points may go to gaps, each of which takes up to four attempts
CROSSING_REACH = 1 / 8  # of a gap, so that a side finds its own piece's end first
CROSSING_NUDGE = 0.03  # of a gap; a piece's end may be stationary though the front goes on
CROSSING_KICK = 0.02  # of a gap, at random, in case the whole line across it is stationary
CROSSING_MARGIN = 0.3  # over n_points: a point any nearer the far side would be of no use
SURVEYED, SURVEYED_ALONG = 100, (-0.1, 0.5)  # blends on a broken surface; shares of the way
PATCH_LEADS, PATCH_LEAD_APART = 50, 0.25  # the most of those that are followed; spacings between

# Even points on a curve. Distances are in their spacing.
PLACINGS = 4  # at most; new points measure the curve better, and may reveal gaps
NEAR_ENOUGH = 0.12  # a polished point this close to a place takes it, which bounds the unevenness
CURVE_SETTLE = 0.08  # less than that, so that a point which is aimed at a place takes it
CURVE_SLACK = 0.05  # and a prediction this close may go straight to the front
OWN_PLACE = 0.02  # a rough point this close is polished, and no prediction is paid for
UNEXPLAINED_EDGE = 1.6  # a longer edge among even points is split before the next placing
DOUBTFUL = 3.0  # times tol: a prediction with a larger estimate of its error will need a step
WORTH_SCOUTING, SCOUTED_ONE_IN = 30, 3  # so many of those repay the rounds of solving some first

# Even points on a surface. Distances are in their spacing.
CANDIDATES = 12  # places for each point, which sets how even the choice can be
DISTINCT_PLACES = 1e-6  # in ranges; closer candidates are one place
RELAXATIONS = 4  # sweeps, each of which gains less than the last
RELAXATION_WORK = 1e8  # distances in all, so that large fronts do not wait for it
RELAXED_BAND = 5  # the width within which the kernel measures those, up to three objectives
SURFACE_SLACK = 0.15  # a prediction this close may go straight to the front
SETTLES_PER_SPACING = 5  # a point ends within one such part of its ray
SNAP, WIDE_SNAP = 0.4, 0.55  # a target this near a rim goes there; wider beyond three objectives
CROWDED = 0.4  # a point that ends this near another leaves its place empty
STILL_THERE = 0.1  # a chosen point with none of the front this near has been beaten
FEW_MISSING = 0.1  # of the unused outline, whose own points can then fill the empty places
REPAIRS = 4  # rounds of filling empty places
FULL_ENOUGH = 0.97  # of n_points; the last few come from the outline, and save a round

# Evidence
END_PROOFS = 4  # at most; each that moves an end must be followed by another
STATIONARY_END = 1e-3  # a residual that passes, since it leaves about its square to gain
END_TOL_MARGIN = 10  # or this multiple of a loose tol
SAME_END = 1e-4  # of an objective's range
RIVALS, RIVALS_BACK = 3, 2  # descents from around an end on a kink, and how many must come back
RIVAL_KICK = 0.03  # far enough to leave the kink, and near enough to keep the basin
GAP, LEAST_GAP = 3.0, 0.05  # a gap needs a reason beyond this many median edges, and this length
FEWEST_FOR_GAPS = 4  # points; with fewer, the median edge says nothing
PIECE_END = 0.1  # stationarity; the ends of pieces are found only roughly
ROUGHLY = 0.1  # and even points this stationary are worth a little hypervolume
GAP_PROBES = 5  # evaluations that look for a model that fails within a gap
PROBED = 0.1, 0.9  # of the way across; nearer a side, the model is likely to work

# Kinks
USUAL_SWEEPS = 4  # what a smooth run takes; no kink is looked for sooner
KINK_SWEEPS = 18  # the ration, since SQP would creep for ever
LOOK_AGAIN = 1.5  # times the evaluations at the last look, so that looks cost little in all
PULLS = 1e-4, 3e-3, 3e-2, 0.3  # shares of the way to a feasible point, the least harmful first

# The global search: its test
DOUBT, MISS, RUGGED = 3, 2, 12  # at first, twice that with constraints; for each miss; the verdict
TRIALS = 8  # batches of descents, which bounds a test that neither side wins
IDLE_TRIALS = 2  # or so many, if none has come to rest off the front: the others are only slow
MARGIN, TILT = 0.02, 0.1  # a landing this far off is elsewhere; rough points are well within it
HOMING, LAST_WITNESS = 0.1, 0.34  # or this far, if not at rest; the share that may be given up
WITNESS_TOL = 1e-3  # looser, and a descent along a narrow valley seems to end off the front
GLANCE, GLANCE_LINES, COARSEST = 120, 20, 9  # samples in all; the most lines; the fewest on each
HURRIED = 10_000, 40  # evaluations from which a contest can pay; sweeps that leave room for both
FIRST_SHARES = 0.12, 0.25, 0.5  # of such a budget, by which ends, test and outline must be done

# Its contest. Costs are in evaluations, and gains are shares of the hypervolume.
RESOLUTION = 0.1  # of the spacing: a gain that would show among the points returned
FIRST_RATE, MEMORY = 5e-5, 0.3  # a move that beats the first goes on before others are tried
FLOOR = 5  # resolutions in one patience: the rate below which moves share alike
PATIENCE, OF_BUDGET = 1500, 0.3  # for each variable, or this share if that is less
UNBUDGETED, JACOBIAN = 25_000, 10  # a usual NSGA-II run stands for a budget; the cost of `jac`
TO_FINISH, KEPT_BACK = 5, 0.12  # sweeps in which to converge; a share of the budget at most
TO_PLACE = 2.5  # sweeps for each dimension of a front; with fewer, the best are polished in place
ARCHIVE, RAYS = 2400, 512  # points, and the rays that measure their hypervolume
RAY_ERROR = 0.2  # of the resolution; on a surface, a smaller lead may be the rays' own

# Its moves
RIPE, LEAD_APART = 30, 0.7  # points of the archive that polishing waits for; spacings to a lead
# Four samples to a ripple of a fourteenth of the range, and golden sections down to rounding.
WALK = {"samples": 56, "refined": 4, "steps": 3, "deep": 70}
WALK_LINES, MIDDLE_WALKS = 8, 3  # the ends wait for several walks, since each has few variables
TURN_COST, TURN_STEPS = 100, 12  # for one step of all the restarts of a turn, and their steps
RESTART_DECADES = -1.3, 0.7  # of the way, from the next basin to all of it for a third
HOPS = 12  # the shortest steps between minima that are kept
POPULATION, INFEASIBLE = 100, 30
BREEDING = 0.7, 10, 0.3, 3  # the kernel's near, rivals, kicked and decades
BROOD, DEVIATION = 2, 0.15  # the most times CMA-ES's usual size, and its first steps in the box
SETTLED, LONGEST_RUN = 3e-3, (300, 4500)  # the spread that ends it; for each variable, and in all
MOST_ADAPTED = 50  # variables; a covariance of more is not learnt within a usual budget
