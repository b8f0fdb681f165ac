// Four schemes, one path at a time.
// Usage: ensembles MODEL PATHS STEPS H SEED. Prints seconds, a mean and its standard error.
#include <algorithm>
#include <boost/random/normal_distribution.hpp>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

// xoshiro256++, as in darboux, and faster than a Mersenne twister.
struct Generator {
  using result_type = std::uint64_t;
  result_type s[4];

  explicit Generator(result_type seed) {
    for (auto& word : s) word = seed = (seed ^ (seed >> 29)) * 0xbf58476d1ce4e5b9 + 1;
    for (int k = 0; k < 16; k++) (*this)();
  }
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT64_MAX; }
  static result_type rotate(result_type x, int k) { return (x << k) | (x >> (64 - k)); }

  result_type operator()() {
    const result_type word = rotate(s[0] + s[3], 23) + s[0], shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 45);
    return word;
  }
};

struct Normals {
  Generator generator;
  boost::random::normal_distribution<double> normal;
  double operator()() { return normal(generator); }
};

// Symplectic Euler. Returns the energy.
double synchrotron(Normals& xi, long steps, double h) {
  const double omega = 2, pull = h * omega * omega, push1 = 0.2 * std::sqrt(h), push2 = 0.1 * std::sqrt(h);
  double q = 0.8, p = 0.5;
  for (long step = 0; step < steps; step++) {
    const double xi1 = xi(), xi2 = xi();
    // The compiler fuses these into one sincos.
    p -= std::sin(q) * (pull + push2 * xi2) + std::cos(q) * (push1 * xi1);
    q += h * p;
  }
  return p * p / 2 - omega * omega * std::cos(q);
}

// The midpoint rule, iterated to round-off with a clipped increment. Returns q^2.
double nonSeparable(Normals& xi, long steps, double h) {
  const double push = 0.15 * std::sqrt(h), bound = std::sqrt(8 * std::abs(std::log(h)));
  double q = 0, p = -1;
  for (long step = 0; step < steps; step++) {
    const double half = (h + push * std::clamp(xi(), -bound, bound)) / 2;
    double Q = q, P = p;
    for (int sweep = 0; sweep < 100; sweep++) {
      const double nextQ = q + half * P * (Q * Q + 1), nextP = p - half * Q * (P * P + 1);
      const double change = std::abs(nextQ - Q) + std::abs(nextP - P);
      Q = nextQ;
      P = nextP;
      if (change <= 2.3e-16 * (std::abs(Q) + std::abs(P))) break;
    }
    q = 2 * Q - q;
    p = 2 * P - p;
  }
  return q * q;
}

// BAOAB, with one force a step. Returns q^2.
double doubleWell(Normals& xi, long steps, double h) {
  const double decay = std::exp(-4 * h), spread = std::sqrt((1 - decay * decay) / 2);
  const auto kickAt = [h](double q) { return 2 * h * q * (1.5 - q * q); };
  double q = -2, p = -2, kick = kickAt(q);
  for (long step = 0; step < steps; step++) {
    p += kick;
    q += h / 2 * p;
    p = decay * p + spread * xi();
    q += h / 2 * p;
    p += kick = kickAt(q);
  }
  return q * q;
}

inline void turn(double& a, double& b, double angle) {
  const double cos = std::cos(angle), sin = std::sin(angle), old = a;
  a = cos * a + sin * b;
  b = cos * b - sin * old;
}

// Strang's splitting into rotations. Returns the energy.
double rigidBody(Normals& xi, long steps, double h) {
  const double I1 = 0.8, I2 = 0.6, I3 = 0.2, push = 0.1 * std::sqrt(h) / 2;
  const double rate1 = h / (2 * I1), rate2 = h / (2 * I2), rate3 = h / I3;
  double x = std::cos(1.1), y = 0, z = std::sin(1.1);
  for (long step = 0; step < steps; step++) {
    const double torque = push * xi();
    turn(y, z, rate1 * x + torque);
    turn(z, x, rate2 * y);
    turn(x, y, rate3 * z);
    turn(z, x, rate2 * y);
    turn(y, z, rate1 * x + torque);
  }
  return (x * x / I1 + y * y / I2 + z * z / I3) / 2;
}

int main(int count, char** words) {
  if (count != 6) return 2;
  const std::string name = words[1];
  const long paths = std::atol(words[2]), steps = std::atol(words[3]);
  const double h = std::atof(words[4]);
  Normals xi{Generator(std::atol(words[5])), {}};
  const auto path = name == "synchrotron"     ? synchrotron
                    : name == "non-separable" ? nonSeparable
                    : name == "double-well"   ? doubleWell
                                              : rigidBody;

  const auto began = std::chrono::steady_clock::now();
  double sum = 0, squares = 0;
  for (long k = 0; k < paths; k++) {
    const double value = path(xi, steps, h);
    sum += value;
    squares += value * value;
  }
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began;
  const double mean = sum / paths;
  std::printf("%.9g %.9g %.9g\n", elapsed.count(), mean, std::sqrt((squares / paths - mean * mean) / (paths - 1)));
}
