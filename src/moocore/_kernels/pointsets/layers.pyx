"""Hypervolume in four objectives, in time proportional to the points times the front of three.

Sweep along one objective, and keep the front of the points so far in the others, called x, y and
z. A point p adds its depth times the volume that it alone covers in those three, as in
Guerreiro and Fonseca, "Computing and updating hypervolume contributions in up to four dimensions".

That volume stands on a floor plan: the part of p's quadrant in (x, y) that the points below p in z
leave free. The points above p, in order of z, each cut a piece off the plan, and a piece counts
with the height at which it went. The front is kept in two arrays, in order of x for drawing the
plan and of z for cutting it, so that both are plain scans.
"""

from libc.string cimport memmove

from .points cimport Points, point
from .sorting cimport Item, count_below, sort_column
from .workspace cimport Workspace

cdef enum:
    SAMPLED_PAIRS = 32
    SHORT_SPAN = 8


cdef struct Row:
    double x, y, z


cdef struct Step:
    double x, y


# Step i is free from its x to the next step's, and from `bottom` to its y. Step `last` ends it.
cdef struct Plan:
    Step* steps
    Py_ssize_t first, last
    double bottom


cdef struct Front:
    Row* by_x
    Row* by_z
    Py_ssize_t size
    Py_ssize_t* beaten  # scratch: the places in `by_z` of the rows that a new point dominates


cdef inline bint both_below(double a, double a_limit, double b, double b_limit) noexcept nogil:
    """One branch that is seldom taken, where two comparisons would each be a guess."""
    return max(a - a_limit, b - b_limit) < 0


cdef inline bint draw(Plan* plan, const Front* front, Py_ssize_t place, Row p,
                      const double* ref) noexcept nogil:
    """Draw the plan of p, whose `place` is in order of x. Return false if nothing is free."""
    cdef const Row* rows = front.by_x
    cdef Step* steps = plan.steps
    cdef double top = ref[1], right = ref[0]
    cdef Py_ssize_t i, count = 1, size = front.size
    if not size or p.z <= front.by_z.z:  # nothing is below p
        place = size = 0
    for i in range(place - 1, -1, -1):
        if both_below(rows[i].z, p.z, rows[i].y, top):
            top = rows[i].y
            if top <= p.y:
                return False
    steps[0] = Step(p.x, top)
    for i in range(place, size):
        if both_below(rows[i].z, p.z, rows[i].y, top):
            top = rows[i].y
            if top <= p.y:
                right = rows[i].x
                break
            steps[count] = Step(rows[i].x, top)
            count += 1
    steps[count] = Step(right, p.y)
    plan.first, plan.last, plan.bottom = 0, count, p.y
    return right > p.x


cdef inline double lower_steps(const Plan* plan, Py_ssize_t* step, double x,
                               double y) noexcept nogil:
    """The area above y from x, which lies in `step`, onwards. Move on to the first lower step."""
    cdef const Step* steps = plan.steps
    cdef Py_ssize_t i = step[0]
    cdef double area = 0
    while i < plan.last and steps[i].y >= y:
        area += (steps[i + 1].x - x) * (steps[i].y - y)
        i += 1
        x = steps[i].x
    step[0] = i
    return area


cdef inline double cut_top(Plan* plan, double y) noexcept nogil:
    cdef double left = plan.steps[plan.first].x
    cdef double area = lower_steps(plan, &plan.first, left, y)
    plan.first -= 1
    plan.steps[plan.first] = Step(left, y)
    return area


cdef inline double cut_right(Plan* plan, double x) noexcept nogil:
    cdef Step* steps = plan.steps
    cdef Py_ssize_t i = plan.last
    cdef double area = 0
    while steps[i - 1].x >= x:
        area += (steps[i].x - steps[i - 1].x) * (steps[i - 1].y - plan.bottom)
        i -= 1
    area += (steps[i].x - x) * (steps[i - 1].y - plan.bottom)
    steps[i], plan.last = Step(x, plan.bottom), i
    return area


cdef inline double cut_corner(Plan* plan, double x, double y) noexcept nogil:
    cdef Step* steps = plan.steps
    cdef Py_ssize_t place = plan.first + count_below(&steps[plan.first].x, 2,
                                                     plan.last - plan.first, x)
    cdef Py_ssize_t stop = place - 1
    cdef double area = lower_steps(plan, &stop, x, y)
    if stop >= place:
        memmove(steps + place + 1, steps + stop, (plan.last + 1 - stop) * sizeof(Step))
        steps[place] = Step(x, y)
        plan.last += place + 1 - stop
    return area


cdef inline Py_ssize_t find(const Row* rows, Py_ssize_t start, Py_ssize_t size,
                            Row q) noexcept nogil:
    """No two rows of a front agree in two objectives. It is near, so a scan beats bisection."""
    while start < size - 1 and (rows[start].y != q.y or rows[start].z != q.z):
        start += 1
    return start


cdef inline void move_rows(Row* rows, Py_ssize_t start, Py_ssize_t stop,
                           Py_ssize_t by) noexcept nogil:
    if start < stop:
        memmove(rows + start + by, rows + start, (stop - start) * sizeof(Row))


cdef inline void insert(Front* front, Row p, Py_ssize_t x_place, Py_ssize_t z_place,
                        Py_ssize_t n_beaten) noexcept nogil:
    """Put p in, and take out the rows that it beats. Rows make way only as far as one of those."""
    cdef Py_ssize_t i, x_gap = front.size, z_gap = front.size
    front.size += 1
    for i in range(n_beaten - 1, -1, -1):
        front.size -= 1
        z_gap = front.beaten[i]
        x_gap = find(front.by_x, x_place, front.size, front.by_z[z_gap])
        if i:
            move_rows(front.by_x, x_gap + 1, front.size, -1)
            move_rows(front.by_z, z_gap + 1, front.size, -1)
    move_rows(front.by_x, x_place, x_gap, 1)
    move_rows(front.by_z, z_place, z_gap, 1)
    front.by_x[x_place] = front.by_z[z_place] = p


cdef inline void find_places(const Front* front, Row p, Py_ssize_t* x_place,
                             Py_ssize_t* z_place) noexcept nogil:
    """Two bisections side by side, and plain counts to end them: both hide latency."""
    cdef Py_ssize_t i, half, x = 0, z = 0, x_rest = 0, z_rest = 0, span = front.size + 1
    while span > SHORT_SPAN:
        half = span >> 1
        x += half & -<Py_ssize_t>(front.by_x[x + half - 1].x < p.x)
        z += half & -<Py_ssize_t>(front.by_z[z + half - 1].z < p.z)
        span -= half
    for i in range(span - 1):
        x_rest += front.by_x[x + i].x < p.x
        z_rest += front.by_z[z + i].z < p.z
    x_place[0], z_place[0] = x + x_rest, z + z_rest


cdef inline double add_point(Front* front, Step* steps, Row p, const double* ref) noexcept nogil:
    """Add p to the front, unless that covers it; return the volume that it adds."""
    cdef Plan plan = Plan(steps, 0, 0, 0)
    cdef Py_ssize_t i, x_place, z_place, n_beaten = 0
    find_places(front, p, &x_place, &z_place)
    if not draw(&plan, front, x_place, p, ref):
        return 0
    cdef const Row* rows = front.by_z
    cdef double top = steps[0].y, right = steps[plan.last].x, roof = ref[2], area, volume = 0
    cdef Row q
    for i in range(z_place, front.size):
        if not both_below(rows[i].x, right, rows[i].y, top):
            continue
        q, front.beaten[n_beaten] = rows[i], i
        n_beaten += (p.x <= q.x) & (p.y <= q.y)
        if not (q.x > p.x) | (q.y > p.y):
            roof = q.z
            break
        if q.x <= p.x:
            area, top = cut_top(&plan, q.y), q.y
        elif q.y <= p.y:
            area, right = cut_right(&plan, q.x), q.x
        else:
            area = cut_corner(&plan, q.x, q.y)
        volume += area * (q.z - p.z)
    if roof == p.z:
        return 0
    insert(front, p, x_place, z_place, n_beaten)
    return volume + lower_steps(&plan, &plan.first, p.x, p.y) * (roof - p.z)


cdef void choose_axes(const Points* P, int* axes) noexcept nogil:
    """Order the objectives by how often, in a sample, one of a pair wins in that objective alone.

    Sweeping along the last keeps the front short, and with the one before as z little is below p.
    """
    cdef int votes[16]  # by the set of objectives in which the first of a pair is the better
    cdef Py_ssize_t i, pairs = min(P.n // 2, SAMPLED_PAIRS), step = P.n // max(2 * pairs, 1)
    cdef const double* a
    cdef const double* b
    cdef int j, k
    for j in range(16):
        votes[j] = 0
    for i in range(pairs):
        a, b = point(P, i * step), point(P, (i + pairs) * step)
        j = (a[0] < b[0]) | (a[1] < b[1]) << 1 | (a[2] < b[2]) << 2 | (a[3] < b[3]) << 3
        votes[j] += 1
        votes[15 - j] += 1
    for j in range(4):
        k = j
        while k and votes[1 << axes[k - 1]] > votes[1 << j]:
            axes[k] = axes[k - 1]
            k -= 1
        axes[k] = j


cdef int volume_by_layers(Workspace ws, const Points* P, const double* ref, double patience,
                          double* volume) except -1 nogil:
    """The points must be finite and below `ref`.

    Give up, returning 0, once the front's size times the points to come exceeds `patience`.
    """
    cdef void* mark = ws.mark
    cdef int axes[4]
    choose_axes(P, axes)
    cdef int x = axes[0], y = axes[1], z = axes[2], w = axes[3]
    cdef double[3] corner = [ref[x], ref[y], ref[z]]
    cdef Item* items = sort_column(ws, P, w)
    cdef Row* rows = <Row*>ws.take(2 * P.n, sizeof(Row))
    cdef Step* steps = <Step*>ws.take(2 * P.n + 2, sizeof(Step))
    cdef Front front = Front(rows, rows + P.n, 0, <Py_ssize_t*>ws.take(P.n, sizeof(Py_ssize_t)))
    cdef const double* p
    cdef double total = 0
    cdef Py_ssize_t i = 0
    while i < P.n and <double>front.size * (P.n - i) <= patience:
        p = P.data + 4 * <Py_ssize_t>items[i].row
        total += add_point(&front, steps, Row(p[x], p[y], p[z]), corner) * (ref[w] - p[w])
        i += 1
        if i % 64 == 0:
            ws.tick(64 * (front.size + 32))
    ws.release(mark)
    volume[0] = total
    return i == P.n
