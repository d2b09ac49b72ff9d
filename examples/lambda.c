/* Compile this in place of RTKLIB's src/lambda.c, and link with liblatwave_c. */
#include "latwave.h"

int lambda(int n, int m, const double *a, const double *Q, double *F, double *s) {
    return latwave_lambda(n, m, a, Q, F, s);
}
