/* Scheme (2.8) as an external program: a JSON request on standard input, the answer on standard output.
 *
 *   cc -O2 -o scheme examples/scheme.c -lm
 *   quench-vv run --cases examples/cases.csv --solver-command ./scheme
 *
 * It takes constant coefficients and c = b/x, and answers "unsupported" to anything else.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MOST 512
static char request[1 << 16];
static double S[MOST][MOST], P[MOST][MOST], w[MOST + 2], v[MOST], z[MOST], r[MOST];

static void decline(void) { puts("{\"status\": \"unsupported\"}"); exit(0); }

/* The text that follows "key": in the request. */
static const char *field(const char *key) {
    char pattern[32];
    return strstr(request, (sprintf(pattern, "\"%s\": ", key), pattern)) + strlen(pattern);
}

static int is(const char *key, const char *text) { return !strncmp(field(key), text, strlen(text)); }

static double number(const char *key) {
    char *end;
    if (is(key, "\"pi\"")) return acos(-1);
    double value = strtod(field(key) + 1, &end);
    if (is(key, "null") || *end != '"') decline();
    return value;
}

int main(void) {
    if (!fread(request, 1, sizeof request - 1, stdin)) return 1;
    double sigma = number("sigma"), a = number("length"), theta = number("theta"), kappa = number("kappa");
    double left = number("d_plus"), right = number("d_minus"), b = number("b"), cap = number("tau");
    double top = number("threshold") * kappa, until = is("until", "null") ? INFINITY : number("until");
    int L = (int)number("intervals"), lagged = is("source", "\"lagged\"");
    if (L >= MOST || number("psi") || number("forcing") || is("adaptive", "true") ||
        is("source", "\"predictor\"") || !is("convection", "\"forward\"")) decline();

    double h = a / L, weight = 1, before = 0;
    for (int j = 0; j <= L; j++) {
        w[j] = (sigma / 2 * weight + (1 - sigma / 2) * before) / pow(h, sigma);
        before = weight, weight *= 1 - (sigma + 1) / (j + 1);
    }
    for (int k = 1; k < L; k++) {
        for (int j = 1; j < L; j++)
            S[k][j] = (j <= k + 1 ? left * w[k - j + 1] : 0) + (j >= k - 1 ? right * w[j - k + 1] : 0);
        S[k][k] -= b / (k * h * h), S[k][k + 1] += b / (k * h * h);
    }

    const char *status = "stopped";
    double t = 0, factored = 0, quenched_at = 0;
    for (long n = 0; until - t > 1e-9 * cap && !quenched_at; n++) {
        double tau = until - t < cap * (1 - 1e-9) ? until - t : cap, change = 0;
        if (tau != factored) { /* LU factors of P = I - (tau/2) S, in place */
            for (int k = 1; k < L; k++) for (int j = 1; j < L; j++) P[k][j] = (k == j) - tau / 2 * S[k][j];
            for (int i = 1; i < L; i++) for (int k = i + 1; k < L; k++) {
                P[k][i] /= P[i][i];
                for (int j = i + 1; j < L; j++) P[k][j] -= P[k][i] * P[i][j];
            }
            factored = tau;
        }
        /* r = P^-1 Q z, which is 2 P^-1 z - z */
        for (int k = 1; k < L; k++) r[k] = z[k] = v[k] + tau / 2 * pow(kappa - v[k], -theta);
        for (int k = 1; k < L; k++) for (int j = 1; j < k; j++) r[k] -= P[k][j] * r[j];
        for (int k = L - 1; k > 0; r[k] /= P[k][k], k--) for (int j = k + 1; j < L; j++) r[k] -= P[k][j] * r[j];
        t = n * cap + tau;
        for (int k = 1; k < L; k++) {
            double known = 2 * r[k] - z[k], u = known + z[k] - v[k];
            if (!lagged && kappa - known < pow(theta * tau / 2, 1 / (1 + theta)) * (1 + 1 / theta)) {
                quenched_at = t; /* u - (tau/2) p(u) = known has lost its root */
                continue;
            }
            for (int i = 0; !lagged && i < 60; i++) {
                if (!i) u = known;
                double push = tau / 2 * pow(kappa - u, -theta), step = (known + push - u) / (1 - theta * push / (kappa - u));
                u += step;
                if (step < 1e-15) break;
            }
            change = fmax(change, fabs(u - v[k])), v[k] = u;
            if (u >= top) quenched_at = t;
        }
        if (!quenched_at && isinf(until) && change < 1e-8 * tau) { status = "steady"; break; }
    }

    printf("{\"status\": \"%s\", \"time\": %.17g, ", quenched_at ? "quenched" : status, t);
    if (quenched_at) printf("\"quenching_time\": %.17g, ", quenched_at);
    for (int k = 0; k <= L; k++) printf("%s%.17g", k ? ", " : "\"x\": [", k * h);
    for (int k = 0; k <= L; k++) printf("%s%.17g", k ? ", " : "], \"v\": [", v[k]);
    puts("]}");
    return 0;
}
