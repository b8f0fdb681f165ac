export const KLOEDEN_PLATEN =
  'Kloeden and Platen, "Numerical Solution of Stochastic Differential Equations"';

export const DENG_ANTON_WONG =
  'Deng, Anton and Wong, "High-order symplectic schemes for stochastic Hamiltonian systems"';

export const HONG_RUAN_SUN_WANG =
  'Hong, Ruan, Sun and Wang, "Structure-preserving numerical methods for stochastic Poisson systems"';

export const HONG_SUN_WANG =
  'Hong, Sun and Wang, "High order conformal symplectic and ergodic schemes for the stochastic ' +
  'Langevin equation via generating functions"';

export const HAIRER_LUBICH_WANNER = 'Hairer, Lubich and Wanner, "Geometric Numerical Integration"';

export const LEIMKUHLER_MATTHEWS =
  'Leimkuhler and Matthews, "Rational construction of stochastic numerical methods for molecular sampling"';
