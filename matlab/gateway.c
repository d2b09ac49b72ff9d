/* The MEX function latwave.internal.gateway: latwave.h, callable from MATLAB and Octave.
 *
 *   id = gateway('reserve')
 *   gateway('new', id, job_name)
 *   gateway('set', id, name, text)
 *   gateway('set', id, name, doubles, shape)    the doubles lie as the job's layout says
 *   gateway('start', id)
 *   done = gateway('wait', id, seconds)
 *   results = gateway('results', id)            a cell column {name; values; shape; words} for each
 *   gateway('free', id)
 *   [jobs, interleaved] = gateway('state')      how many jobs exist, and which layout was compiled
 *
 * The M code owns each job through onCleanup, and waits for it in short steps. So Ctrl-C needs no help from
 * here, and any error may leave this file at once: all else that it allocates is the interpreter's to free.
 */
#include <string.h>

#include "latwave.h"
#include "mex.h"

enum { MOST_AXES = 32, MOST_WORDS = 256 };

/* One job of a list: a timer or a figure's callback may call latwave while another job is waited for. */
typedef struct entry {
    double id;
    latwave_job *job;
    struct entry *next;
} entry;

static entry *entries;

static void require(int condition, const char *what) {
    if (!condition) mexErrMsgIdAndTxt("latwave:gateway", "expected %s", what);
}

static void check(const latwave_job *job, latwave_status status) {
    const char *identifier = status == LATWAVE_BAD_INPUT  ? "latwave:input"
                             : status == LATWAVE_BAD_CALL ? "latwave:usage"
                                                          : "latwave:failed";
    if (status != LATWAVE_OK) mexErrMsgIdAndTxt(identifier, "%s", latwave_message(job));
}

static int is_full_double(const mxArray *array) { return mxIsDouble(array) && !mxIsSparse(array); }

static double number_of(const mxArray *array) {
    require(is_full_double(array) && mxGetNumberOfElements(array) == 1, "a number");
    return mxGetScalar(array);
}

/* A character can take several bytes. */
static char *text_of(const mxArray *array) {
    size_t capacity = 4 * mxGetNumberOfElements(array) + 1;
    char *text = mxCalloc(capacity, 1);
    require(mxIsChar(array) && mxGetString(array, text, (mwSize)capacity) == 0, "text");
    return text;
}

/* The link that leads to this job, or else the null one that ends the list. */
static entry **link_to(double id) {
    entry **link = &entries;
    while (*link && (*link)->id != id) link = &(*link)->next;
    return link;
}

static void new_job(double id, const char *name) {
    entry **link = link_to(id);
    require(!*link, "an unused id");
    *link = mxCalloc(1, sizeof(entry));
    mexMakeMemoryPersistent(*link);
    (*link)->id = id;
    (*link)->job = latwave_new(name);
}

static void free_job(double id) {
    entry **link = link_to(id), *found = *link;
    if (!found) return;
    *link = found->next;
    latwave_free(found->job);
    mxFree(found);
}

static void free_all_jobs(void) {
    while (entries) free_job(entries->id);
}

#if MX_HAS_INTERLEAVED_COMPLEX

enum { INTERLEAVED = 1 };

static double *reals_of(const mxArray *array) { return mxGetDoubles(array); }

static const double *pairs_of(const mxArray *array) {
    return (const double *)mxGetComplexDoubles(array);
}

/* Octave 7 allocates only half of what a new complex array needs in this layout, so it is given its data. */
static mxArray *complex_column(const double *pairs, size_t size) {
    mxArray *array = mxCreateDoubleMatrix(1, 1, mxCOMPLEX);
    mxComplexDouble *copy = mxMalloc(size * sizeof(mxComplexDouble));
    memcpy(copy, pairs, size * sizeof(mxComplexDouble));
    mxFree(mxGetComplexDoubles(array));
    mxSetComplexDoubles(array, copy);
    mxSetM(array, (mwSize)size);
    return array;
}

#else

enum { INTERLEAVED = 0 };

static double *reals_of(const mxArray *array) { return mxGetPr(array); }

static const double *pairs_of(const mxArray *array) {
    size_t size = mxGetNumberOfElements(array), i;
    const double *re = mxGetPr(array), *im = mxGetPi(array);
    double *pairs = mxMalloc(2 * size * sizeof(double));
    for (i = 0; i < size; i++) {
        pairs[2 * i] = re[i];
        pairs[2 * i + 1] = im[i];
    }
    return pairs;
}

static mxArray *complex_column(const double *pairs, size_t size) {
    mxArray *array = mxCreateDoubleMatrix((mwSize)size, 1, mxCOMPLEX);
    double *re = mxGetPr(array), *im = mxGetPi(array);
    size_t i;
    for (i = 0; i < size; i++) {
        re[i] = pairs[2 * i];
        im[i] = pairs[2 * i + 1];
    }
    return array;
}

#endif

static void set_array(latwave_job *job, const char *name, const mxArray *values, const mxArray *lengths) {
    size_t axes = mxGetNumberOfElements(lengths), shape[MOST_AXES] = {0}, i;
    double size = 1, held = (double)mxGetNumberOfElements(values);
    require(is_full_double(values) && is_full_double(lengths) && !mxIsComplex(lengths), "full doubles");
    require(axes <= MOST_AXES, "fewer axes");
    for (i = 0; i < axes; i++) {
        double length = reals_of(lengths)[i];
        require(length >= 1 && length <= held, "a shape that fits the values");
        shape[i] = (size_t)length;
        size *= (double)shape[i];
    }
    require(size == held, "a shape that fits the values");
    check(job, mxIsComplex(values) ? latwave_set_complex(job, name, pairs_of(values), axes, shape)
                                   : latwave_set_real(job, name, reals_of(values), axes, shape));
}

/* Returns the distinct texts, and gives each entry's place among them. A string for each entry would take
 * longer to make than a small channel takes to solve. */
static mxArray *index_texts(const latwave_array *result, double *places) {
    const char **words = mxMalloc(result->size * sizeof *words);
    size_t count = 0, i, place;
    mxArray *cell;
    for (i = 0; i < result->size; i++) {
        /* Large integers come as texts too, and are seldom alike. */
        size_t known = count < MOST_WORDS ? count : MOST_WORDS;
        for (place = 0; place < known && strcmp(words[place], result->texts[i]) != 0;) place++;
        if (place == known) words[place = count++] = result->texts[i];
        places[i] = (double)(place + 1);
    }
    cell = mxCreateCellMatrix(1, (mwSize)count);
    for (i = 0; i < count; i++) mxSetCell(cell, (mwIndex)i, mxCreateString(words[i]));
    mxFree(words);
    return cell;
}

/* The entries as one column. */
static mxArray *entries_of(const latwave_array *result, mxArray **words) {
    size_t size = result->size, i;
    mxArray *array;
    if (size == 0) return mxCreateDoubleMatrix(0, 1, mxREAL);
    if (result->type == LATWAVE_COMPLEX) return complex_column(result->numbers, size);
    array = result->type == LATWAVE_FLAG ? mxCreateLogicalMatrix((mwSize)size, 1)
                                         : mxCreateDoubleMatrix((mwSize)size, 1, mxREAL);
    if (result->type == LATWAVE_REAL) {
        memcpy(reals_of(array), result->numbers, size * sizeof(double));
    } else if (result->type == LATWAVE_INTEGER) {
        /* Doubles, because MATLAB multiplies no matrix by an integer array. */
        const int64_t largest = (int64_t)1 << 53;
        double *numbers = reals_of(array);
        for (i = 0; i < size; i++) {
            if (result->integers[i] > largest || result->integers[i] < -largest) {
                mexErrMsgIdAndTxt("latwave:input", "%s has an entry beyond 2^53, which a double would round",
                                  result->name);
            }
            numbers[i] = (double)result->integers[i];
        }
    } else if (result->type == LATWAVE_FLAG) {
        mxLogical *flags = mxGetLogicals(array);
        for (i = 0; i < size; i++) flags[i] = result->integers[i] != 0;
    } else {
        require(result->type == LATWAVE_TEXT, "a known type of result");
        *words = index_texts(result, reals_of(array));
    }
    return array;
}

static mxArray *results_of(const latwave_job *job) {
    size_t count = 0, i, axis;
    mxArray *cell;
    while (latwave_result_at(job, count)) count++;
    cell = mxCreateCellMatrix(4, (mwSize)count);
    for (i = 0; i < count; i++) {
        const latwave_array *result = latwave_result_at(job, i);
        mxArray *shape = mxCreateDoubleMatrix(1, (mwSize)result->axes, mxREAL), *words = NULL;
        for (axis = 0; axis < result->axes; axis++) reals_of(shape)[axis] = (double)result->shape[axis];
        mxSetCell(cell, (mwIndex)(4 * i), mxCreateString(result->name));
        mxSetCell(cell, (mwIndex)(4 * i + 1), entries_of(result, &words));
        mxSetCell(cell, (mwIndex)(4 * i + 2), shape);
        mxSetCell(cell, (mwIndex)(4 * i + 3), words ? words : mxCreateCellMatrix(0, 0));
    }
    return cell;
}

static int is_call(const char *command, int given, const char *name, int arguments) {
    return strcmp(command, name) == 0 && given == 1 + arguments;
}

static void use_job(const char *command, mxArray *out[], int given, const mxArray *in[]) {
    entry *found = *link_to(number_of(in[1]));
    latwave_job *job = found ? found->job : NULL;
    require(job != NULL, "the id of a job");
    if (is_call(command, given, "set", 3)) {
        check(job, latwave_set_text(job, text_of(in[2]), text_of(in[3])));
    } else if (is_call(command, given, "set", 4)) {
        set_array(job, text_of(in[2]), in[3], in[4]);
    } else if (is_call(command, given, "start", 1)) {
        check(job, latwave_start(job));
    } else if (is_call(command, given, "wait", 2)) {
        latwave_status status = latwave_wait(job, number_of(in[2]));
        if (status != LATWAVE_RUNNING) check(job, status);
        out[0] = mxCreateLogicalScalar(status == LATWAVE_OK);
    } else {
        require(is_call(command, given, "results", 1), "a command and its arguments");
        out[0] = results_of(job);
    }
}

void mexFunction(int wanted, mxArray *out[], int given, const mxArray *in[]) {
    static double last_id;
    static int locked; /* Octave's mexIsLocked scans the whole path, which takes milliseconds. */
    const char *command;
    require(given >= 1, "a command");
    command = text_of(in[0]);
    if (!locked) {
        /* Rust leaves destructors of thread-local data with the calling thread, so its code must stay. */
        mexLock();
        mexAtExit(free_all_jobs);
        locked = 1;
    }
    if (is_call(command, given, "reserve", 0)) {
        out[0] = mxCreateDoubleScalar(++last_id);
    } else if (is_call(command, given, "state", 0)) {
        const entry *each;
        double jobs = 0;
        for (each = entries; each; each = each->next) jobs++;
        out[0] = mxCreateDoubleScalar(jobs);
        if (wanted > 1) out[1] = mxCreateLogicalScalar(INTERLEAVED);
    } else if (is_call(command, given, "new", 2)) {
        new_job(number_of(in[1]), text_of(in[2]));
    } else if (is_call(command, given, "free", 1)) {
        free_job(number_of(in[1]));
    } else {
        require(given >= 2, "a command and its arguments");
        use_job(command, out, given, in);
    }
}
