// The stepped and the fast models, each with a stencil of its own.
//
//   forward MODEL SIZE TOL
//
// week and tandem are uniformized, and the others go by Dormand-Prince. The SIZE
// of hospital is the number of weeks that it is given to settle.

#include <stdio.h>

#include "forward.h"

static int size, states;
static double tol, *law, *reward;

static void begin(int n, int start) { states = n, law = vector(n), reward = vector(n), law[start] = 1; }

static void print_mean(void) {
  static const char *comma = "";
  double mean = 0;
  for (int i = 0; i < states; i++) mean += law[i] * reward[i];
  printf("%s{\"value\": %.17g}", comma, mean);
  comma = ", ";
}

static void print_curve(derivative *f, int from, int times) {
  dormand_prince(f, states, law, 0, from, tol);
  for (int t = from; t < from + times; t++) dormand_prince(f, states, law, t, t + 1, tol), print_mean();
}

// next_quarter reads the next row of the table.
static void next_quarter(double *calls, double *load) {
  static FILE *table;
  if (!table && (!(table = fopen("models/week.csv", "r")) || fscanf(table, "%*s") != 0)) exit(1);
  if (fscanf(table, "%*f,%lf,%lf", calls, load) != 2) exit(1);
}

// The uniformized chains arrive, stay and move on with these probabilities.
static double arrive, *stay, *leave, *pass;

static void week_step(const double *restrict x, double *restrict y) {
  const int n = states;
  const double up = arrive;
  EACH y[i] = up * x[i - 1] + stay[i] * x[i] + leave[i] * x[i + 1];
}

static void week(void) {
  const int n = 2 * size + 1;
  begin(n, 0), stay = vector(n), leave = vector(n);
  for (int quarter = 0; quarter < 672; quarter++) {
    double calls, load;
    next_quarter(&calls, &load);
    const double staff = ceil(size * load + 0.5 * sqrt(size * load)), top = 12 * size * calls + 6 * (staff + n);
    arrive = 12 * size * calls / top;
    EACH {
      reward[i] = i, leave[i] = 6 * (i + 1 + fmin(i + 1, staff)) / top;
      stay[i] = 1 - (i < n - 1) * arrive - 6 * (i + fmin(i, staff)) / top;
    }
    uniformize(week_step, n, law, top / 4, tol), print_mean();
  }
}

static void tandem_step(const double *restrict x, double *restrict y) {
  const int n = states, row = size + 1;
  const double up = arrive;
  EACH y[i] = up * x[i - row] + stay[i] * x[i] + pass[i] * x[i + row - 1] + leave[i] * x[i + 1];
}

static void tandem(void) {
  const int row = size + 1, n = row * row;
  begin(n, 0), stay = vector(n), leave = vector(n), pass = vector(n);
  for (int quarter = 0; quarter < 96; quarter++) {
    double calls, load;
    next_quarter(&calls, &load);
    const double top = 2 * size * calls + 8 * size, serve = 4 / top;
    arrive = 2 * size * calls / top;
    for (int a = 0; a <= size; a++)
      for (int b = 0, i = a * row; b <= size; b++, i++) {
        reward[i] = b, pass[i] = (b > 0) * serve * (a + 1), leave[i] = (b < size) * serve * (b + 1);
        stay[i] = 1 - (a < size) * arrive - (b < size) * serve * a - serve * b;
      }
    uniformize(tandem_step, n, law, top / 4, tol), print_mean();
  }
}

enum { MRNA = 60 };

static void gene_flow(double t, const double *restrict x, double *restrict y) {
  const int n = size + 1;
  const double transcribe = 30 * (1 + 0.6 * sin(M_PI * t / 12));
  for (int m = 0; m <= MRNA; m++, x += n, y += n) {
    const double translate = m * (size / 225.), out = (m < MRNA) * transcribe + 2 * m + translate;
    EACH y[i] = transcribe * x[i - n] + 2 * (m + 1) * x[i + n] + translate * x[i - 1] - out * x[i] + 0.15 * ((i + 1) * x[i + 1] - i * x[i]);
    y[0] -= translate * x[-1];
    y[size] += translate * x[size] - 0.15 * n * x[n];
  }
}

static void gene(void) {
  begin((MRNA + 1) * (size + 1), 0);
  for (int i = 0; i < states; i++) reward[i] = i % (size + 1);
  print_curve(gene_flow, 0, 72);
}

// The states with s susceptible form a row of n = size + 1 - s.
static void epidemic_flow(double t, const double *restrict x, double *restrict y) {
  const double contact = 0.3 * (1 + 0.2 * cos(2 * M_PI * t / 365)) / size, recover = 1 / 7.;
  for (int n = size + 1; n > 0; x += n, y += n, n--) {
    const double infect = contact * (size + 1 - n), above = infect + contact;
    EACH y[i] = above * (i - 1) * x[i + n - 1] + recover * (i + 1) * x[i + 1] - (infect + recover) * i * x[i];
    y[0] += above * x[n - 1];
    y[n - 1] -= recover * n * x[n];
  }
}

static void epidemic(void) {
  const int n = (size + 1) * (size + 2) / 2;
  begin(n, n - 7); // the last rows have 4, 3, 2 and 1 states
  for (int row = size + 1, k = 0; row > 0; row--)
    for (int i = 0; i < row; i++) reward[k++] = i;
  print_curve(epidemic_flow, 0, 100);
}

static void hospital_flow(double t, const double *restrict x, double *restrict y) {
  const int n = states;
  const double admit = 3.9 * (1 + 0.5 * sin(M_PI * t / 12)) * (1 + 0.2 * sin(M_PI * t / 84));
  const double discharge = (1 - 0.9 * cos(M_PI * t / 12)) / 120;
  EACH y[i] = admit * (x[i - 1] - x[i]) + discharge * (leave[i + 1] * x[i + 1] - leave[i] * x[i]);
  y[n - 1] += admit * x[n - 1];
}

static void hospital(void) {
  begin(801, 0), leave = vector(states);
  for (int i = 0; i < states; i++) leave[i] = fmin(i, 500), reward[i] = i - leave[i];
  print_curve(hospital_flow, 168 * size, 168);
}

int main(int argc, char **argv) {
  static const struct {
    const char *name;
    void (*run)(void);
  } models[] = {{"week", week}, {"tandem", tandem}, {"gene", gene}, {"epidemic", epidemic}, {"hospital", hospital}};
  for (size_t m = 0; argc == 4 && m < sizeof models / sizeof *models; m++)
    if (strcmp(argv[1], models[m].name) == 0) {
      size = atoi(argv[2]), tol = atof(argv[3]);
      printf("{\"version\": \"C compiler %s\", \"results\": [", __VERSION__);
      models[m].run();
      puts("]}");
      return 0;
    }
  fputs("usage: forward week|tandem|gene|epidemic|hospital SIZE TOL\n", stderr);
  return 2;
}
