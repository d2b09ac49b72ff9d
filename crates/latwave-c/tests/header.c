/* Uses every function, constant and member of the header, so that it cannot drift from the library.
 * scripts/test-octave runs it, with the expected version as its argument. */
#undef NDEBUG
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "latwave.h"

static void results_of_every_type(void) {
    /* The basis vectors are (3 + i, 1) and (3, 1), whose difference is (i, 0). */
    const double basis[] = {3, 1, 3, 0, 1, 0, 1, 0}, target[] = {0.25, 0};
    const size_t shape[] = {2, 2};
    latwave_job *job = latwave_new("cvp");
    assert(latwave_set_complex(job, "basis", basis, 2, shape) == LATWAVE_OK);
    assert(latwave_set_real(job, "target", target, 1, shape) == LATWAVE_OK);
    assert(latwave_set_text(job, "ring", "gaussian") == LATWAVE_OK);
    assert(latwave_set_number(job, "certify", 1) == LATWAVE_OK);
    assert(latwave_run(job) == LATWAVE_OK);
    const latwave_array *objective = latwave_result(job, "objective");
    assert(objective->type == LATWAVE_REAL && objective->numbers[0] == 0.0625 && !objective->integers);

    const double moved[] = {0.25, 1, 0, 0};
    assert(latwave_set_complex(job, "target", moved, 1, shape) == LATWAVE_OK);
    assert(latwave_start(job) == LATWAVE_OK && latwave_wait(job, INFINITY) == LATWAVE_OK);
    const latwave_array *a = latwave_result_at(job, 0), *point = latwave_result(job, "point");
    const latwave_array *status = latwave_result(job, "status"), *proved = latwave_result(job, "certified");
    assert(strcmp(a->name, "a") == 0 && a->type == LATWAVE_INTEGER && !a->numbers && !a->texts);
    assert(a->axes == 3 && a->shape[0] == 1 && a->shape[1] == 2 && a->shape[2] == 2 && a->size == 4);
    assert(a->integers[0] == 1 && a->integers[1] == 0 && a->integers[2] == -1 && a->integers[3] == 0);
    assert(point->type == LATWAVE_COMPLEX && point->size == 2 && point->numbers[1] == 1);
    assert(status->type == LATWAVE_TEXT && strcmp(status->texts[0], "optimal") == 0);
    assert(proved->type == LATWAVE_FLAG && proved->integers[0] == 1);
    latwave_free(job);
}

static void every_failure(void) {
    enum { N = 120 };
    static double basis[N * N];
    const size_t shape[] = {N, N};
    latwave_job *job = latwave_new("cvp");
    latwave_set_real(job, "center", basis, 1, shape);
    latwave_set_real(job, "basis", basis, 2, shape);
    assert(latwave_run(job) == LATWAVE_BAD_INPUT && strstr(latwave_message(job), "basis"));

    /* A closest vector in a random lattice this large would take years. */
    uint32_t state = 1;
    for (size_t i = 0; i < N * N; i++) basis[i] = (state = state * 1664525u + 1013904223u) / 2147483648.0 - 1;
    latwave_set_real(job, "basis", basis, 2, shape);
    latwave_set_real(job, "center", basis, 1, shape);
    assert(latwave_start(job) == LATWAVE_OK && latwave_wait(job, 0.01) == LATWAVE_RUNNING);
    assert(latwave_cancel(job) == LATWAVE_CANCELLED);
    assert(latwave_set_number(job, "snr_db", 20) == LATWAVE_BAD_CALL);
    latwave_free(job);

    /* The size is one that no machine can allocate, so the values are never read. */
    const size_t vast[] = {SIZE_MAX / 16};
    job = latwave_new("cof");
    assert(latwave_set_real(job, "H", basis, 1, vast) == LATWAVE_FAILED);
    latwave_free(job);
}

/* As RTKLIB declares it. examples/lambda.c defines it. */
extern int lambda(int n, int m, const double *a, const double *Q, double *F, double *s);

static void in_place_of_rtklib(void) {
    /* The entry above the diagonal is not read. */
    const double a[] = {1.4, 2.55}, Q[] = {4, 3.9, NAN, 4}, indefinite[] = {1, 2, 2, 1};
    double F[4] = {0}, s[2] = {0};
    assert(lambda(2, 2, a, indefinite, F, s) == -1 && lambda(0, 2, a, Q, F, s) == -1);
    assert(lambda(2, -1, a, Q, F, s) == -1 && lambda(2, 2, NULL, Q, F, s) == -1);
    assert(latwave_lambda(2, 2, a, Q, F, NULL) == -1 && F[0] == 0 && s[0] == 0);
    assert(lambda(2, 2, a, Q, F, s) == 0 && F[0] == 1 && F[1] == 2 && F[2] == 2 && F[3] == 3);
    assert(fabs(s[0] - 0.134 / 0.79) < 1e-12 && fabs(s[1] - 0.144 / 0.79) < 1e-12);
}

int main(int count, char **arguments) {
    assert(count == 2 && strcmp(latwave_version(), arguments[1]) == 0);
    results_of_every_type();
    every_failure();
    in_place_of_rtklib();
    puts("passed: the C header");
    return 0;
}
