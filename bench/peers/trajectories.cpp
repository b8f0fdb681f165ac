// Boost.odeint's velocity Verlet on six bodies, or on a chain of SITES.
// Usage: trajectories SITES STEPS H, with 0 sites for the bodies. Prints seconds, and the second coordinate.
#include <array>
#include <boost/numeric/odeint.hpp>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

template <class State, class Acceleration>
void run(State q, State v, Acceleration acceleration, long steps, double h, int shown) {
  boost::numeric::odeint::velocity_verlet<State> stepper;
  const auto began = std::chrono::steady_clock::now();
  for (long step = 0; step < steps; step++) {
    stepper.do_step(acceleration, std::make_pair(std::ref(q), std::ref(v)), step * h, h);
  }
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began;
  std::printf("%.9g %.17g\n", elapsed.count(), q[shown]);
}

void bodies(long steps, double h) {
  using State = std::array<double, 18>;
  static const double m[] = {1, 0.001, 0.0003, 0.00005, 0.00005, 0.00001};
  State q{}, v{};
  for (int i = 1; i < 6; i++) {
    q[3 * i] = i * i * std::cos(i + 1);
    q[3 * i + 1] = i * i * std::sin(i + 1);
    q[3 * i + 2] = i / 50.0;
    v[3 * i] = -std::sin(i + 1) / i;
    v[3 * i + 1] = std::cos(i + 1) / i;
  }
  const auto gravity = [](const State& q, const State&, State& a, double) {
    a.fill(0);
    for (int i = 1; i < 6; i++) {
      for (int j = 0; j < i; j++) {
        double d[3], squared = 0;
        for (int k = 0; k < 3; k++) d[k] = q[3 * i + k] - q[3 * j + k], squared += d[k] * d[k];
        const double pull = 1 / (squared * std::sqrt(squared));
        for (int k = 0; k < 3; k++) {
          a[3 * i + k] -= m[j] * pull * d[k];
          a[3 * j + k] += m[i] * pull * d[k];
        }
      }
    }
  };
  run(q, v, gravity, steps, h, 3);
}

void chain(long n, long steps, double h) {
  using State = std::vector<double>;
  State q(n), v(n);
  for (long i = 0; i < n; i++) q[i] = std::sin(i + 1) / 2;
  const auto springs = [n](const State& q, const State&, State& a, double) {
    const auto tension = [](double d) { return d + d * d * d; };
    for (long i = 1; i < n - 1; i++) a[i] = tension(q[i + 1] - q[i]) - tension(q[i] - q[i - 1]);
    a[0] = tension(q[1] - q[0]) - tension(q[0] - q[n - 1]);
    a[n - 1] = tension(q[0] - q[n - 1]) - tension(q[n - 1] - q[n - 2]);
  };
  run(q, v, springs, steps, h, 1);
}

int main(int count, char** words) {
  if (count != 4) return 2;
  const long sites = std::atol(words[1]), steps = std::atol(words[2]);
  const double h = std::atof(words[3]);
  sites == 0 ? bodies(steps, h) : chain(sites, steps, h);
}
