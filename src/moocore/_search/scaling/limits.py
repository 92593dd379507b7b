"""How far scales may be from the front's before that matters."""

from ..._evaluation.scales import LOUDEST_NOISE

# Objectives that vary this many times more over the region than on the front, or less, lose the
# digits that forward differences need. Ripples stay below it, and so keep their whole box.
STEEP = 1e4
# A front this small in every variable, as a share of the region, is hard to step along.
SMALL_FRONT = 1 / 256
# A front this many regions away is measured in steps too short to show a slope.
FAR = 16.0
# Noise matters once it is this share of a range, and is never taken to be more than the next.
AUDIBLE, LOUDEST = 1e-14, LOUDEST_NOISE
# The most searches for the front, and fresh starts of the method, in one run.
LOCATINGS, RESTARTS = 10, 5
