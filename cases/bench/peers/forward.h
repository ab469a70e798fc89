// Two textbook methods for the forward equation p' = p Q(t), on one core.

#include <math.h>
#include <stdlib.h>
#include <string.h>

// A vector has zeros on either side, so that a stencil needs no tests.
static double *vector(int n) {
  enum { MARGIN = 4096 };
  const size_t bytes = (n / 8 + 1) * 64 + 2 * MARGIN * sizeof(double);
  return (double *)memset(aligned_alloc(64, bytes), 0, bytes) + MARGIN;
}

// A step sets y = x (I + Q/λ), for constant rates that are at most λ.
typedef void step(const double *restrict x, double *restrict y);

// uniformize sets p to Σ Poisson(k; jumps) p (I + Q/λ)^k, where jumps = λh. The
// weights are built outward from the mode, until they fall below tol.
static void uniformize(step *advance, int n, double *p, double jumps, double tol) {
  static double *x, *y;
  if (!x) x = vector(n), y = vector(n);
  int first = jumps, last = jumps;
  double weight = 1, total = 0;
  for (double w = 1; w > tol; w *= jumps / ++last) {}
  for (; first > 0 && weight > tol; first--) weight *= first / jumps;

  for (int i = 0; i < n; i++) x[i] = p[i], p[i] = 0;
  for (int k = 0; k <= last; k++) {
    if (k >= first) {
      for (int i = 0; i < n; i++) p[i] += weight * x[i];
      total += weight, weight *= jumps / (k + 1);
    }
    advance(x, y);
    double *old = x;
    x = y, y = old;
  }
  for (int i = 0; i < n; i++) p[i] /= total;
}

// A derivative sets y = x Q(t).
typedef void derivative(double t, const double *restrict x, double *restrict y);

#define EACH _Pragma("GCC ivdep") for (int i = 0; i < n; i++)

// dormand_prince carries p from t to end by the 5(4) pair, with a PI controller
// that holds the 1-norm of each local error to tol.
static void dormand_prince(derivative *f, int n, double *p, double t, double end, double tol) {
  static double *k1, *k2, *k3, *k4, *k5, *k6, *y, proposed = 1e-3, previous = 1e-4;
  if (!y) k1 = vector(n), k2 = vector(n), k3 = vector(n), k4 = vector(n), k5 = vector(n), k6 = vector(n), y = vector(n);
  f(t, p, k1);
  while (t < end) {
    const int final = proposed >= end - t;
    const double h = final ? end - t : proposed;
    EACH y[i] = p[i] + h / 5 * k1[i];
    f(t + h / 5, y, k2);
    EACH y[i] = p[i] + h * (3 / 40. * k1[i] + 9 / 40. * k2[i]);
    f(t + 0.3 * h, y, k3);
    EACH y[i] = p[i] + h * (44 / 45. * k1[i] - 56 / 15. * k2[i] + 32 / 9. * k3[i]);
    f(t + 0.8 * h, y, k4);
    EACH y[i] = p[i] + h * (19372 / 6561. * k1[i] - 25360 / 2187. * k2[i] + 64448 / 6561. * k3[i] - 212 / 729. * k4[i]);
    f(t + 8 / 9. * h, y, k5);
    EACH y[i] = p[i] + h * (9017 / 3168. * k1[i] - 355 / 33. * k2[i] + 46732 / 5247. * k3[i] + 49 / 176. * k4[i] - 5103 / 18656. * k5[i]);
    f(t + h, y, k6);
    EACH y[i] = p[i] + h * (35 / 384. * k1[i] + 500 / 1113. * k3[i] + 125 / 192. * k4[i] - 2187 / 6784. * k5[i] + 11 / 84. * k6[i]);
    double *k7 = k2, error = 0;
    f(t + h, y, k7);
    EACH error += fabs(71 / 57600. * k1[i] - 71 / 16695. * k3[i] + 71 / 1920. * k4[i] - 17253 / 339200. * k5[i] + 22 / 525. * k6[i] - k7[i] / 40);

    const double excess = fmax(h * error / tol, 1e-10);
    if (!final || excess > 1) proposed = h * fmin(fmax(0.9 * pow(previous, 0.04) / pow(excess, 0.17), 0.2), 5);
    if (excess <= 1) {
      memcpy(p, y, n * sizeof *p);
      k2 = k1, k1 = k7, previous = fmax(excess, 1e-4), t = final ? end : t + h;
    }
  }
}
