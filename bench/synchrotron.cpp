// The symplectic Euler scheme for the synchrotron model, one path at a time.
// Usage: synchrotron PATHS STEPS H SEED. Prints seconds, mean energy and its standard error.
#include <boost/random/normal_distribution.hpp>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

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

int main(int count, char** words) {
  if (count != 5) return 2;
  const long paths = std::atol(words[1]), steps = std::atol(words[2]);
  const double h = std::atof(words[3]), omega = 2, sigma1 = 0.2, sigma2 = 0.1;
  const double pull = h * omega * omega, push1 = sigma1 * std::sqrt(h), push2 = sigma2 * std::sqrt(h);
  Generator generator(std::atol(words[4]));
  boost::random::normal_distribution<double> normal;

  const auto began = std::chrono::steady_clock::now();
  double sum = 0, squares = 0;
  for (long path = 0; path < paths; path++) {
    double q = 0.8, p = 0.5;
    for (long step = 0; step < steps; step++) {
      const double xi1 = normal(generator), xi2 = normal(generator);
      // The compiler fuses these into one sincos.
      p -= std::sin(q) * (pull + push2 * xi2) + std::cos(q) * (push1 * xi1);
      q += h * p;
    }
    const double energy = p * p / 2 - omega * omega * std::cos(q);
    sum += energy;
    squares += energy * energy;
  }
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began;
  const double mean = sum / paths;
  std::printf("%.9g %.9g %.9g\n", elapsed.count(), mean,
              std::sqrt((squares / paths - mean * mean) / (paths - 1)));
}
