#!/usr/bin/env python3
"""The AK-iDNS solver against exact and published distributions, and its refusals."""
import bisect
import functools
import math
import re
import subprocess
import sys
import unittest

# PartMC's ref_self_preserve.txt, after Vemury and Pratsinis (1995).
PUBLISHED_ETA = (0.1, 0.5, 1, 2, 4)
PUBLISHED_PSI = {"cr": (0.8755, 0.6466, 0.3834, 0.1348, 0.0170),
                 "fm": (1.0649, 0.6309, 0.3459, 0.1247, 0.0201)}

# From a fixed-pivot solver, extrapolated in the bin width.
MEAN_KERNEL = {"cr": 4.2925, "fm": 6.5586}
SIGMA_G = {"cr": 1.4456, "fm": 1.4625}

# Half of the closed-form integrals in Pan and Xie's Table 2.
AVERAGE_P = {"cr": 2.2091995762, "fm": 3.4991119853}


@functools.lru_cache(maxsize=None)
def run(*arguments):
    return subprocess.run([sys.argv[1] + "/ak_idns", *arguments], capture_output=True, text=True)


def beta(name, dimension, v, w):
    a, b = v**(1 / dimension), w**(1 / dimension)
    return (1 / a + 1 / b) * (a + b) if name == "cr" else math.sqrt(1 / v + 1 / w) * (a + b)**2


class AkIdns(unittest.TestCase):
    def solution(self, *arguments):
        result = run(*arguments)
        self.assertEqual(result.returncode, 0, result.stderr)
        header, *lines = result.stdout.splitlines()
        self.assertEqual(header, "eta,psi")
        self.assertGreater(len(lines), 300)
        return [tuple(map(float, line.split(","))) for line in lines]

    def counts(self, *arguments):
        """(η, number of particles), by the trapezoid rule in ln η on every fifth row."""
        rows = self.solution(*arguments)[::5]
        step = math.log(rows[-1][0] / rows[0][0]) / (len(rows) - 1)
        return [(eta, step * eta * psi) for eta, psi in rows]

    def reported(self, label, *arguments):
        return float(re.search(label + r" +(\S+)", run(*arguments).stderr).group(1))

    def test_constant_kernel_keeps_the_exponential(self):
        for eta, psi in self.solution("constant"):
            self.assertAlmostEqual(psi / math.exp(-eta), 1, delta=1e-6)

    def test_published_distributions(self):
        for name, published in PUBLISHED_PSI.items():
            rows = self.solution(name)
            for eta, expected in zip(PUBLISHED_ETA, published):
                i = bisect.bisect(rows, (eta,))
                (x0, y0), (x1, y1) = rows[i - 1], rows[i]
                psi = y0 + (y1 - y0) * (eta - x0) / (x1 - x0)
                self.assertAlmostEqual(psi / expected, 1, delta=0.01)

    def test_reported_figures(self):
        for name, mean in MEAN_KERNEL.items():
            self.assertAlmostEqual(self.reported("mean kernel", name), mean, delta=2e-4)
            self.assertAlmostEqual(self.reported("corrected p", name), mean / 2, delta=1e-4)
            self.assertAlmostEqual(self.reported("kernel's p", name), AVERAGE_P[name], delta=1e-6)
            self.assertAlmostEqual(self.reported("sigma_g", name), SIGMA_G[name], delta=1e-4)

    def test_fractal_solutions_obey_the_moment_equations(self):
        """Times η^k, the equation integrates to (k - 1) c M_k = ½ E[((v+w)^k - v^k - w^k) β]."""
        for name in ("cr", "fm"):
            for dimension in (1.8, 2, 2.2, 2.5, 3):
                counts = self.counts(name, str(dimension))
                c = self.reported("corrected p", name, str(dimension))
                pairs = [(v, w, m * n * beta(name, dimension, v, w))
                         for v, m in counts for w, n in counts]
                for k in (0, 1):
                    self.assertAlmostEqual(sum(n * v**k for v, n in counts), 1, delta=1e-6)
                for k in (0, 0.5, 2):
                    left = (k - 1) * c * sum(n * v**k for v, n in counts)
                    right = sum(((v + w)**k - v**k - w**k) * rate for v, w, rate in pairs) / 2
                    self.assertAlmostEqual(left / right, 1, delta=1e-5)

    def test_si_kernel_has_the_shape_of_its_dimensionless_form(self):
        for si, plain in zip(self.solution("free_molecule"), self.solution("fm")):
            self.assertAlmostEqual(si[1] / plain[1], 1, delta=1e-6)

    def test_refusals_give_the_reason(self):
        cases = [((), "usage"), (("cr", "2", "3"), "usage"), (("brownian",), "fuchs"),
                 (("cr", "2x"), "number"), (("cr", ""), "number"),
                 (("cr", "nan"), "fractal_dimension"), (("fm", "4"), "fractal_dimension"),
                 (("constant", "2"), "fractal_dimension"), (("cr", "1"), "no average kernel"),
                 (("fm", "1.2"), "q < 1"), (("fm", "1.4"), "did not converge")]
        cases += [((name,), "q < 1") for name in ("sc", "sd", "additive", "product",
                                                  "laminar_shear", "turbulent_shear")]
        cases += [((name,), "homogeneous") for name in ("continuum", "fuchs", "harmonic",
                                                        "settling", "long")]
        for arguments, reason in cases:
            result = run(*arguments)
            self.assertEqual((result.returncode, result.stdout), (1, ""), arguments)
            self.assertIn(reason, result.stderr)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
