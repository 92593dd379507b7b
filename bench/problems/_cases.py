"""The named cases on which solvers are compared. Their tags come from the formulas alone."""

from dataclasses import dataclass
from functools import cached_property

from ._distances import distance_function, set_distance
from ._fronts import reference_front
from ._library import problems
from ._names import problem as named_problem

MOSQP_PROBLEMS = (
    *("ZDT1", "ZDT2", "ZDT3", "DTLZ2", "BNH", "SRN", "TNK", "OSY", "CONSTR"),
    *("WeldedBeam", "DiscBrake", "TwoBarTruss", "SpeedReducer"),
)
_ENGINEERING = {
    *("WeldedBeam", "WeldedBeamRE", "DiscBrake", "TwoBarTruss", "TwoBarTrussMax"),
    *("SpeedReducer", "SD", "CL1"),
}
_NOT_SMOOTH = {"Deb521a", "DTLZ6", "TwoBarTrussMax"}
_LOCAL_FRONTS = {
    *("ZDT4", "DTLZ1", "DTLZ3", "UF3", "RippledDTLZ1", "RippledDTLZ3", "RippledZDT4"),
    *("Lovison3", "Lovison4", "Lovison5", "Lovison6", "MOP3", "MOP5", "Shekel", "OSY"),
}
_DISCONNECTED = {
    *("ZDT3", "DTLZ7", "Deb513", "MOP6", "P3", "P4", "P5", "P6", "TNK", "MOP3", "MOP5"),
    *("Shekel", "Lovison5", "Lovison6", "ValleyZDT3", "ValleyDTLZ7"),
}

# Every third copy is held out, so each kind has some on both sides.
_COPIES = """
    Quadratic(n_var=5,condition=10,seed=1)
    Quadratic(n_var=10,condition=100,seed=2)+units2
    Quadratic(n_var=20,condition=30,seed=3)+shift3
    Quadratic(n_var=10,condition=1000,seed=4)
    Quadratic(n_var=30,condition=100,seed=5)+shift5+units5
    Quadratic(n_var=8,condition=1000,seed=6)+units6
    Quadratic(n_var=20,condition=1000,seed=7)+shift7
    Quadratic(n_var=6,n_obj=3,condition=10,seed=8)+units8
    Quadratic(n_var=12,n_obj=3,condition=100,seed=9)
    Quadratic(n_var=10,n_obj=3,condition=1000,seed=10)+shift10
    Quadratic(n_var=8,n_obj=4,condition=30,seed=11)
    Quadratic(n_var=10,n_obj=5,condition=10,seed=12)+units12

    ValleyZDT1(n_var=10,n_obj=2,condition=10)+tilt13
    ValleyZDT1(n_var=8,n_obj=3,condition=10)+tilt14+shift14
    ValleyZDT1(n_var=20,n_obj=2,condition=100)+tilt15+units15
    ValleyDTLZ2(n_var=10,n_obj=2,condition=100)+tilt16
    ValleyDTLZ2(n_var=6,n_obj=2,condition=1000)+tilt17+units17
    ValleyDTLZ2(n_var=15,n_obj=2,condition=10)+tilt18+shift18+units18
    ValleyDTLZ2(n_var=10,n_obj=3,condition=30)+tilt19+units19
    ValleyDTLZ1(n_var=8,n_obj=3,condition=10)+tilt20
    ValleyDTLZ2(n_var=8,n_obj=3,condition=100)+tilt21+shift21
    DTLZ2(n_var=10,n_obj=4)+tilt22
    DTLZ2(n_var=12,n_obj=6)+shift23+units23
    ValleyDTLZ1(n_var=10,n_obj=5,condition=10)+tilt24

    ValleyZDT3(n_var=10,condition=10)+tilt25
    ValleyDTLZ7(n_var=8,n_obj=3,condition=10)+tilt26+units26
    ValleyZDT3(n_var=6,condition=100)+tilt27+shift27+units27
    ZDT3+shift28+units28
    P3+tilt29
    ValleyDTLZ7(n_var=10,n_obj=2,condition=30)+tilt30
    TNK+rotate31+units31
    P4(n_var=10)+tilt32+units32
    DTLZ7(n_var=10)+shift33+units33

    DTLZ5(n_var=8)+tilt34+units34
    CollinearQuadratic(n_var=8,n_obj=4,condition=30,seed=35)
    ValleyDTLZ5(n_var=10,condition=10)+tilt36
    IKK1+rotate37+shift37
    CollinearQuadratic(n_var=10,n_obj=3,condition=100,seed=38)+units38
    CollinearQuadratic(n_var=6,n_obj=5,condition=10,seed=39)+shift39

    ZDT1+shift40+units40
    DTLZ2(n_var=5)+rotate41
    ZDT2+shift42+units42
    UF1(n_var=10)+shift43+units43
    FDS+units44
    P1+rotate45
    BNH+rotate46+units46
    OSY+shift47+units47
    SRN+rotate48+shift48
    CONSTR+shift49+units49
    WeldedBeam+shift50+units50
    DiscBrake+shift51+units51
    SpeedReducer+shift52+units52
    TwoBarTruss+units53
    OSY+rotate54

    ZDT4+shift55+units55
    DTLZ1+shift56
    DTLZ3(n_var=6,n_obj=2)+shift57+units57
    ZDT4(n_var=4)+tilt58
    MOP3+rotate59+units59
    DTLZ1(n_var=4,n_obj=2)+tilt60
"""


@dataclass(frozen=True)
class Case:
    """A problem with what is known about it.

    smooth: the derivatives are finite and continuous on the Pareto set, bar an end of the front.
    local_fronts: multimodal, with locally optimal sets that are dominated throughout. Dominated
        arcs of the curve or surface that carries a disconnected front do not count.
    connected: the front is in one piece.
    held_out: not to be looked at while tuning a solver, and reported apart.
    """

    name: str
    group: str
    smooth: bool
    local_fronts: bool
    connected: bool
    held_out: bool

    @cached_property
    def problem(self):
        return named_problem(self.name)

    @cached_property
    def front(self):
        return reference_front(self.problem)

    @property
    def constrained(self):
        return self.problem.n_constraints > 0

    @property
    def mid_sized(self):
        return 8 <= self.problem.n_var <= 30

    def set_distance(self, X):
        return set_distance(self.problem, X)

    def distance_function(self, X):
        return distance_function(self.problem, X)


def cases():
    """The main measure, in the groups "library", "engineering" and "copies"."""
    library = [
        _case(name, "engineering" if name in _ENGINEERING else "library")
        for name in problems.names()
    ]
    return library + _with_held_out(_COPIES.split(), "copies")


def rippled_cases():
    """Each rippled shape in two and three objectives, at four choices of period."""
    kinds = [
        (shape, n_obj, period)
        for shape in ("DTLZ1", "DTLZ3", "ZDT4")
        for n_obj in (2, 3)
        for period in (0.07, 0.13, 0.2, None)
    ]
    names = [_rippled_name(shape, m, seed, period) for seed, (shape, m, period) in enumerate(kinds)]
    return _with_held_out(names, "rippled")


def rippled(shape, n_obj, seed, period=None):
    """A case with the front of "DTLZ1", "DTLZ3" or "ZDT4" under moved and rescaled ripples.

    `period` is a share of each variable's range; by default each draws one from 0.07 to 0.2.
    """
    return _case(_rippled_name(shape, n_obj, seed, period), "rippled")


def _rippled_name(shape, n_obj, seed, period):
    settings = f"n_obj={n_obj},seed={seed}" + (f",period={period}" if period else "")
    return f"Rippled{shape}({settings})+shift{seed}+units{seed}"


def _with_held_out(names, group):
    return [_case(name, group, held_out=k % 3 == 2) for k, name in enumerate(names)]


def _case(name, group, held_out=False):
    family = name.partition("+")[0].partition("(")[0]
    return Case(
        name,
        group,
        smooth=family not in _NOT_SMOOTH,
        local_fronts=family in _LOCAL_FRONTS,
        connected=family not in _DISCONNECTED,
        held_out=held_out,
    )
