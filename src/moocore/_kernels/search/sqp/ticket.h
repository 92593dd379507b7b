/* The next number of a counter that OpenMP's threads share. */
static inline Py_ssize_t take_ticket(Py_ssize_t *counter) {
    Py_ssize_t ticket;
#if defined(_OPENMP) && _OPENMP >= 201107
#pragma omp atomic capture
#elif defined(_OPENMP)
#pragma omp critical
#endif
    ticket = (*counter)++;
    return ticket;
}
