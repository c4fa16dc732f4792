#!/usr/bin/env python3
"""The modal example conserves volume, and agrees with a model that shares no code with it."""
import math
import subprocess
import sys
import unittest

ORDERS = (0, 2 / 3, 1)
DENSITY = 1770
SECONDS = 6 * 3600


def initial_moments(temperature):
    thinning = math.exp(-(288.15 - temperature) / 0.0065 / 3000)
    return [number * thinning * (math.pi / 6 * diameter**3)**k
            * math.exp((3 * k * math.log(sigma))**2 / 2)
            for number, diameter, sigma in ((5e10, 20e-9, 1.6), (2e9, 150e-9, 1.8))
            for k in ORDERS]


def particle(v, temperature, pressure):
    """Diameter, diffusivity, squared speed and Fuchs's squared distance, as books print them."""
    energy = 1.380649e-23 * temperature
    viscosity = 1.716e-5 * (temperature / 273.15)**1.5 * 383.55 / (temperature + 110.4)
    path = 2 * viscosity / pressure / math.sqrt(
        8 * 0.0289644 / (math.pi * 8.31446261815324 * temperature))
    d = (6 * v / math.pi)**(1 / 3)
    slip = 1 + 2 * path / d * (1.257 + 0.4 * math.exp(-1.1 * d / (2 * path)))
    diffusivity = energy * slip / (3 * math.pi * viscosity * d)
    speed2 = 8 * energy / (math.pi * DENSITY * v)
    run = 8 * diffusivity / (math.pi * math.sqrt(speed2))
    g = ((d + run)**3 - (d * d + run * run)**1.5) / (3 * d * run) - d
    return d, diffusivity, speed2, g * g


def fuchs(a, b):
    s, diffusivity, speed2, g2 = (x + y for x, y in zip(a, b))
    return 2 * math.pi * diffusivity * s / (
        s / (s + 2 * math.sqrt(g2)) + 8 * diffusivity / (s * math.sqrt(speed2)))


def sample(number, surface, volume, air):
    """A lognormal mode as (count, volume, properties), by the trapezoid rule in ln v."""
    spread = 3 * math.sqrt(2 / 3 * math.log(volume / number) - math.log(surface / number))
    median = volume / number * math.exp(-spread**2 / 2)
    points = [(z, median * math.exp(spread * z)) for z in range(-6, 9)]
    return [(number * math.exp(-z * z / 2) / math.sqrt(2 * math.pi), v, particle(v, *air))
            for z, v in points]


def rates(moments, air):
    """Each collision takes two particles from their modes and puts one into the larger mode."""
    modes = [sample(*moments[:3], air), sample(*moments[3:], air)]
    rate = [0.0] * 6
    for f, g, share in ((0, 0, 0.5), (1, 1, 0.5), (0, 1, 1)):
        for count_v, v, a in modes[f]:
            for count_w, w, b in modes[g]:
                collisions = share * count_v * count_w * fuchs(a, b)
                for i, k in enumerate(ORDERS):
                    rate[3 * f + i] -= collisions * v**k
                    rate[3 * g + i] += collisions * ((v + w)**k - w**k)
    return rate


def final_moments(air, steps=48):
    """The classical Runge-Kutta method."""
    def moved(moments, rate, dt):
        return [m + dt * r for m, r in zip(moments, rate)]

    moments = initial_moments(air[0])
    dt = SECONDS / steps
    for _ in range(steps):
        stages = [rates(moments, air)]
        for part in (0.5, 0.5, 1):
            stages.append(rates(moved(moments, stages[-1], part * dt), air))
        moments = moved(moments, [(a + 2 * b + 2 * c + d) / 6 for a, b, c, d in zip(*stages)], dt)
    return moments


class Modal(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        output = subprocess.run([sys.argv[1] + "/modal"], capture_output=True, text=True,
                                check=True).stdout
        cls.rows = [[float(x) for x in line.split(",")] for line in output.splitlines()[1:]]

    def test_volume_is_conserved_in_every_cell(self):
        self.assertEqual(len(self.rows), 101)
        for row in self.rows:
            start = initial_moments(row[0])
            self.assertLess(row[4], start[2])
            self.assertAlmostEqual((row[4] + row[7]) / (start[2] + start[5]), 1, delta=2e-14)

    def test_moments_agree_with_an_independent_model(self):
        for row in self.rows[::50]:
            for seen, expected in zip(row[2:], final_moments(row[:2])):
                self.assertAlmostEqual(seen / expected, 1, delta=1e-3)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
