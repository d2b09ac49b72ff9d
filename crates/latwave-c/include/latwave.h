/* latwave: exact shortest and closest lattice vectors, and wireless receivers.
 *
 * Make a job, give it arrays and options by name, run it, and look its results up by name. The names are
 * those of the command line, with _ for -. docs/c.md lists them.
 *
 * Arrays are in C order, with a batch along the first axes. Different jobs may be used at the same time,
 * but each by only one thread at a time. A null pointer is an error unless it is said to be allowed.
 *
 * Later releases may add functions, names, statuses, types, and members at the end of latwave_array. What
 * is here will not change.
 */
#ifndef LATWAVE_H
#define LATWAVE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct latwave_job latwave_job;

/* How a call ended. Unless it is LATWAVE_OK, latwave_message says why. */
typedef int latwave_status;
enum {
    LATWAVE_OK = 0,        /* also after a limit: the result "status" tells, for each problem */
    LATWAVE_RUNNING = 1,   /* latwave_wait's time was up first */
    LATWAVE_CANCELLED = 2, /* latwave_cancel ended the run, which has no results */
    LATWAVE_BAD_INPUT = 3, /* a value or a shape was refused */
    LATWAVE_BAD_CALL = 4,  /* a null pointer; a name that is unknown, missing or excluded by another */
    LATWAVE_FAILED = 5     /* no memory for a copy, no thread, or a bug in latwave */
};

/* What a result holds. */
enum {
    LATWAVE_REAL = 0,    /* in numbers */
    LATWAVE_COMPLEX = 1, /* in numbers, two for each entry: the real part, then the imaginary */
    LATWAVE_INTEGER = 2, /* in integers; over a complex ring, a last axis holds p, q of p + qi or p + qw */
    LATWAVE_FLAG = 3,    /* in integers, as 0 or 1 */
    LATWAVE_TEXT = 4     /* in texts */
};

/* One result. It belongs to its job, and lasts until that is run again, started again or freed. */
typedef struct latwave_array {
    const char *name;
    int type;
    size_t axes;         /* at least 1: the first runs over the problems, or over the rows of their lists */
    const size_t *shape; /* the length of each axis */
    size_t size;         /* the number of entries, which is the product of the lengths */
    /* The entries. Of these three, the two that the type does not name are null. */
    const double *numbers;
    const int64_t *integers;
    const char *const *texts;
} latwave_array;

/* The library's version, such as "0.1.0". */
const char *latwave_version(void);

/* A new job: "cof", "cvp", or any other that docs/c.md lists. It is never null. With a name that is unknown,
 * setting and running fail. */
latwave_job *latwave_new(const char *name);

/* Cancels the job if it is running, and frees it and its results. Null is allowed. */
void latwave_free(latwave_job *job);

/* Why the job's last failed call failed, in UTF-8, or "" if none has. It lasts until the next call that
 * takes the job without const. Null is allowed. */
const char *latwave_message(const latwave_job *job);

/* These copy a value into the job for its next runs, and replace any of the same name. Values are judged by
 * the run. Once one of these has failed, every later one and every run fails in the same way, so it is
 * enough to check the run.
 *
 * A flag is the number 0 or 1. An array has up to 32 axes; with none, shape may be null. A complex entry is
 * two doubles, as in double _Complex and std::complex<double>. */
latwave_status latwave_set_number(latwave_job *job, const char *name, double value);
latwave_status latwave_set_text(latwave_job *job, const char *name, const char *value);
latwave_status latwave_set_real(latwave_job *job, const char *name, const double *values, size_t axes,
                                const size_t *shape);
latwave_status latwave_set_complex(latwave_job *job, const char *name, const double *values, size_t axes,
                                   const size_t *shape);

/* Solves the job. An earlier run is cancelled, and its results are dropped. */
latwave_status latwave_run(latwave_job *job);

/* Does the same on another thread, and returns at once. */
latwave_status latwave_start(latwave_job *job);

/* Waits up to this long for the last run, and returns LATWAVE_RUNNING or how it ended. 0 only looks, and
 * INFINITY waits to the end. */
latwave_status latwave_wait(latwave_job *job, double seconds);

/* Stops the last run and waits for its threads. Returns LATWAVE_CANCELLED, or how it had already ended. */
latwave_status latwave_cancel(latwave_job *job);

/* A result of a run that has returned LATWAVE_OK, by its name or by its place from 0. Null if there is no
 * such result. */
const latwave_array *latwave_result(const latwave_job *job, const char *name);
const latwave_array *latwave_result_at(const latwave_job *job, size_t index);

/* Integer least squares with the arguments of RTKLIB's lambda, and no limit on its steps. It needs no job, and
 * any threads may call it at once.
 *
 * a has n float ambiguities. Q is their n x n covariance in column-major order, of which only the lower
 * triangle is read. The m best integer vectors go to F, n x m in column-major order, and their objectives to
 * s, the least first. Returns 0, or -1 with nothing written if the input is bad. */
int latwave_lambda(int n, int m, const double *a, const double *Q, double *F, double *s);

#ifdef __cplusplus
}
#endif

#endif
