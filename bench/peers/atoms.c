/*
 * Velocity Verlet on the Lennard-Jones fluid of models/lennard-jones.yaml, with a plain loop over all pairs.
 * Usage: atoms N STEPS H. Prints seconds, and the second coordinate.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef double Vector[3];

static const double spacing = 1.15, cutoff = 2.2;

static void forces(int n, double box, const Vector *restrict q, Vector *restrict f) {
  const double inverse = 1 / box;
  memset(f, 0, n * sizeof(Vector));
  for (int i = 1; i < n; i++) {
    for (int j = 0; j < i; j++) {
      double d[3], squared = 0;
      for (int k = 0; k < 3; k++) {
        d[k] = q[i][k] - q[j][k];
        d[k] -= box * nearbyint(d[k] * inverse);
        squared += d[k] * d[k];
      }
      if (squared >= cutoff * cutoff) continue;
      const double r2 = 1 / squared, r6 = r2 * r2 * r2, push = 24 * r2 * r6 * (2 * r6 - 1);
      for (int k = 0; k < 3; k++) {
        f[i][k] += push * d[k];
        f[j][k] -= push * d[k];
      }
    }
  }
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

int main(int count, char **words) {
  if (count != 4) return 2;
  const int n = atoi(words[1]), side = (int)nearbyint(cbrt(n));
  const long steps = atol(words[2]);
  const double h = atof(words[3]), box = side * spacing;
  Vector *q = (Vector *)calloc(3 * n, sizeof(Vector)), *p = q + n, *f = p + n;
  for (int i = 0; i < n; i++) {
    for (int k = 0, cell = i + 1; k < 3; k++, cell /= side) {
      q[i][k] = spacing * (cell % side);
      p[i][k] = sin((k + 1) * (i + 1));
    }
  }
  forces(n, box, q, f);
  const double began = now();
  for (long step = 0; step < steps; step++) {
    for (int i = 0; i < n; i++) {
      for (int k = 0; k < 3; k++) {
        p[i][k] += h / 2 * f[i][k];
        q[i][k] += h * p[i][k];
      }
    }
    forces(n, box, q, f);
    for (int i = 0; i < n; i++) {
      for (int k = 0; k < 3; k++) p[i][k] += h / 2 * f[i][k];
    }
  }
  printf("%.9g %.17g\n", now() - began, q[0][1]);
}
