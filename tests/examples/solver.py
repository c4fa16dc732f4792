#!/usr/bin/env python3
"""The CSV of the solver's examples: volume is conserved, and the manual's figures hold."""
import math
import subprocess
import sys
import unittest

STEP = math.log(10) / 40  # between rows, in the logarithm of the size


def table(name):
    output = subprocess.run([f"{sys.argv[1]}/{name}"], capture_output=True, text=True, check=True)
    return [line.split(",") for line in output.stdout.splitlines()[1:]]


def columns(name):
    return [list(map(float, column)) for column in zip(*table(name))]


class SolverExamples(unittest.TestCase):
    def test_the_chamber_loses_number_and_keeps_volume(self):
        diameter, *times = columns("smog_chamber")
        numbers = [sum(counts) / 40 for counts in times]
        volumes = [sum(n * d**3 for n, d in zip(counts, diameter)) for counts in times]
        self.assertAlmostEqual(numbers[0] / 1.001e6, 1, delta=1e-4)
        self.assertEqual(numbers, sorted(set(numbers), reverse=True))
        for volume in volumes:
            self.assertAlmostEqual(volume / volumes[0], 1, delta=1e-3)

    def test_the_cloud_turns_to_rain_and_keeps_its_gram(self):
        radius, *times = columns("warm_rain")
        for masses in times:
            self.assertAlmostEqual(STEP * sum(masses), 1, delta=2e-3)
        rain = [STEP * sum(m for m, r in zip(masses, radius) if r > 100) for masses in times]
        self.assertLess(rain[1], 1e-3)
        self.assertGreater(rain[3], 0.7)

    def test_the_averaged_number_is_as_far_off_as_the_manual_says(self):
        last = {case: float(averaged) / float(true)
                for case, _, true, averaged in table("number_decay")}
        for case, ratio in (("one mode", 0.86), ("two modes", 1.51), ("cloud", 3700)):
            self.assertAlmostEqual(last[case] / ratio, 1, delta=0.02)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
