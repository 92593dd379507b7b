"""Solving a program by one exchange at a time, as in Lemke's method.

Each entry has one *basic* quantity: its value if it is free, and its force if it is held. The start
has them all within their limits, and solves a program with other constants. As the *progress* goes
from 0 to 1 those become the true ones, and the basic quantities move in a straight line. When one
meets a limit, its entry's other quantity takes over and drives the rest (Cottle, Pang and Stone,
"The Linear Complementarity Problem", chapter 4). On a linear program this is the parametric simplex
method.

A pivot costs one solve with the factor of an earlier working set, and the pivots since are applied
to that in product form. After some of them a new *leg* begins with a new factor, which also
removes their rounding errors.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from ...common.vectors cimport add_scaled, fill
from .exchanges cimport count_wrong, solve_working_set
from .program cimport Program

cdef enum:
    LEG = 20  # pivots
    LONGEST_LEG = 32  # since a leg goes on while its working set is singular
    PROGRESS = -1  # in place of an entry
    UNBLOCKED = -1  # in place of a row

cdef double NEGLIGIBLE = 1e-12  # of a column's largest rate, which rounding alone may give
# Beside that, a lower rate of progress shows a singular working set, and a faster retreat shows
# downward curvature.
cdef double ADVANCING = 1e-3, RETREATING = 0.05
cdef double MARGIN = 1e-3  # of its error, by which a start lies inside a limit, to break ties
cdef double OUTSIDE = 1e-11  # the error in the progress that passes
# A share of the pivots is given on trust. After those, the way may seem a few times too long.
cdef double ON_TRUST = 0.25, PATIENCE = 4
cdef Py_ssize_t REFACTORING = 5  # what a new leg costs, in pivots


cdef struct Quantity:
    Py_ssize_t entry
    bint is_force
    double least, most
    double weight  # 1 over the error that passes


cdef class Homotopy:
    cdef Program program
    cdef readonly Py_ssize_t pivots
    cdef Quantity* basic  # in each row
    cdef double* values  # of those
    cdef double* forces  # at the start, which is the program's centre
    cdef double* columns  # of this leg's pivots
    cdef Py_ssize_t[LONGEST_LEG] rows
    cdef Py_ssize_t* moving  # the rows that a column takes towards a limit
    cdef signed char* first_sides
    cdef double left  # of the way

    def __cinit__(self, Program program not None):
        cdef Py_ssize_t n = program.size
        self.program = program
        self.basic = <Quantity*>program.factor.reserve(n, sizeof(Quantity))
        self.values = <double*>program.factor.reserve(n, sizeof(double))
        self.forces = <double*>program.factor.reserve(n, sizeof(double))
        self.columns = <double*>program.factor.reserve(LONGEST_LEG * n, sizeof(double))
        self.moving = <Py_ssize_t*>program.factor.reserve(n, sizeof(Py_ssize_t))
        self.first_sides = <signed char*>program.factor.reserve(n, 1)

    def mark(self):
        """Remember the program's working set, to start from."""
        memcpy(self.first_sides, self.program.side, self.program.size)

    def follow(self, Py_ssize_t most, bint solved):
        """Returns whether so many pivots reach the solution. The marked working set may be `solved`
        already."""
        cdef Program program = self.program
        cdef Py_ssize_t n = program.size, first = self.pivots
        cdef bint right = False
        self.left = 1
        with nogil:
            memcpy(program.side, self.first_sides, n)
            memcpy(self.forces, program.c, n * sizeof(double))
            program.add_forces(program.centre, self.forces)
            if solved or solve_working_set(program):
                while self.pivots - first < most and not right:
                    if self.pivots - first > (ON_TRUST + PATIENCE * (1 - self.left)) * most:
                        break
                    self.pivots += REFACTORING
                    if not (follow_leg(self, program) and solve_working_set(program)):
                        break
                    right = count_wrong(program, False) == 0
        return right


cdef int follow_leg(Homotopy self, Program program) except -1 nogil:
    """Moves the centre and the working set. Returns false if the path has no end."""
    cdef Py_ssize_t _, row, count = 0, progress_row = UNBLOCKED, n = program.size
    cdef Quantity driver = Quantity(PROGRESS, False, -INFINITY, 1, 1 / OUTSIDE)
    cdef double value = 0, direction = 1, distance, fastest, advance
    cdef double* column = self.columns
    begin_leg(self, program)
    for _ in range(2 * LONGEST_LEG):
        distance = driver.most - value if direction > 0 else value - driver.least
        row = first_blocked(self, column, direction, &distance, &fastest)
        if progress_row != UNBLOCKED:
            advance = direction * column[progress_row] * self.basic[progress_row].weight
            # After a retreat, the next factor finds the damping that is needed.
            if advance < -RETREATING * fastest or (count >= LEG and advance > ADVANCING * fastest):
                break
        if not distance < INFINITY:
            return False
        add_scaled(self.values, direction * distance, column, n)
        if row != UNBLOCKED:
            value, direction = value + direction * distance, direction * column[row]
            progress_row = row if driver.entry == PROGRESS else progress_row
            driver, self.basic[row] = self.basic[row], driver
            self.values[row], self.rows[count] = value, row
            count += 1
        if driver.entry == PROGRESS:
            break
        direction = hand_over(program, &driver, &value, direction)
        if count == LONGEST_LEG:
            break
        column = self.columns + count * n
        find_column(self, program, driver, column, count)
    self.left *= 0.0 if driver.entry == PROGRESS else 1 - self.values[progress_row]
    end_leg(self, program, driver, value)
    return True


cdef inline Quantity quantity(Program program, Py_ssize_t i) noexcept nogil:
    """The one that is basic on the entry's present side."""
    cdef bint fixed = program.lower[i] == program.upper[i]
    if program.side[i] == 0:
        return Quantity(i, False, program.lower[i], program.upper[i], program.value_weight[i])
    return Quantity(
        i,
        True,
        -INFINITY if fixed or program.side[i] > 0 else 0,
        INFINITY if fixed or program.side[i] < 0 else 0,
        program.force_weight[i],
    )


cdef void begin_leg(Homotopy self, Program program) noexcept nogil:
    """The first column leads from the start to the solution of the working set."""
    cdef Py_ssize_t i
    cdef Quantity basic
    cdef double start, end, margin
    for i in range(program.size):
        basic = self.basic[i] = quantity(program, i)
        start = self.forces[i] if basic.is_force else program.centre[i]
        end = program.force[i] if basic.is_force else program.v[i]
        margin = min(max(basic.least - end, end - basic.most, 0.0), program.price)
        margin = min(margin, basic.most - basic.least) * MARGIN * (1 + (i * 40503 & 255) / 256.0)
        self.values[i] = min(max(start, basic.least + margin), basic.most - margin)
        self.columns[i] = end - self.values[i]


cdef void end_leg(Homotopy self, Program program, Quantity driver, double value) noexcept nogil:
    cdef Py_ssize_t i, entry
    for i in range(program.size + 1):
        entry = self.basic[i].entry if i < program.size else driver.entry
        if entry != PROGRESS:
            self.forces[entry] = self.values[i] if i < program.size else value
            program.centre[entry] = self.forces[entry]
            if program.side[entry]:
                program.centre[entry] = program.bound(entry)


cdef double hand_over(
    Program program, Quantity* driver, double* value, double direction
) noexcept nogil:
    """From a quantity that has met its limit to the entry's other one. Returns its direction."""
    cdef Py_ssize_t i = driver.entry
    cdef signed char side = program.side[i]
    if driver.is_force:
        value[0], program.side[i] = program.bound(i), 0
    else:
        side = 1 if direction > 0 else -1
        value[0], program.side[i] = 0, side
    driver[0] = quantity(program, i)
    return -side


cdef Py_ssize_t first_blocked(
    Homotopy self, const double* column, double direction, double* distance, double* fastest
) noexcept nogil:
    """Shortens `distance` to where a row meets its limit. Of those that nearly tie, the fastest
    is the safest pivot (Harris, "Pivot selection methods of the Devex LP code")."""
    cdef Py_ssize_t i, k, count = 0, row = UNBLOCKED
    cdef double rate, gap, best = 0, reach = distance[0], top = 0
    cdef Quantity* basic
    for i in range(self.program.size):
        basic, rate = self.basic + i, direction * column[i]
        self.moving[count] = i
        count += (rate > 0) & (basic.most < INFINITY) | (rate < 0) & (basic.least > -INFINITY)
        top = max(top, fabs(rate) * basic.weight)
    for k in range(count):
        i = self.moving[k]
        basic, rate = self.basic + i, fabs(column[i]) * self.basic[i].weight
        gap = room(basic, self.values[i], direction * column[i]) * basic.weight + 0.5
        if gap < reach * rate and rate > NEGLIGIBLE * top:
            reach = gap / rate
    for k in range(count if reach < distance[0] else 0):
        i = self.moving[k]
        basic, rate = self.basic + i, fabs(column[i]) * self.basic[i].weight
        if rate > best:
            gap = room(basic, self.values[i], direction * column[i]) * basic.weight
            if gap <= reach * rate:
                row, distance[0] = i, gap / rate
                best = INFINITY if basic.entry == PROGRESS else rate
    fastest[0] = top
    return row


cdef inline double room(const Quantity* basic, double value, double rate) noexcept nogil:
    return max(basic.most - value if rate > 0 else value - basic.least, 0.0)


cdef int find_column(
    Homotopy self, Program program, Quantity driver, double* column, Py_ssize_t count
) except -1 nogil:
    """How the basic quantities change with the driver."""
    cdef Py_ssize_t k, row, j = driver.entry, n = program.size
    cdef const double* pivot
    cdef double rate
    self.pivots += 1
    program.factor.spend(4 * program.factor.entries + 50 * n)
    fill(column, 0, n)
    if driver.is_force == (program.factored[j] != 0):  # it was basic when the leg began
        column[j] = -1
    else:
        respond(program, j, column)
    for k in range(count):
        row, pivot = self.rows[k], self.columns + k * n
        if column[row] != 0:
            rate = -column[row] / pivot[row]
            add_scaled(column, rate, pivot, n)
            column[row] = rate
    return 0


cdef void respond(Program program, Py_ssize_t j, double* column) noexcept nogil:
    """To a unit of entry j's other quantity, in the working set of the factor."""
    cdef Py_ssize_t i, n = program.size
    cdef double* change = program.step
    fill(change, 0, n)
    if program.factored[j]:
        program.add_column(j, -1, change)
    else:
        change[j] = program.sign[j]
    program.factor.solve(change)
    if program.factored[j]:
        change[j] = 1
    program.add_forces(change, column)
    for i in range(n):
        column[i] = column[i] if program.factored[i] else change[i]
