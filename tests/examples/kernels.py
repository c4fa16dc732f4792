#!/usr/bin/env python3
"""Checks the examples of the catalog. Takes the examples' build folder."""
import csv
import re
import subprocess
import sys
import unittest
from pathlib import Path

FOLDER = Path(sys.argv.pop(1))


def printed_lines(name):
    return subprocess.check_output([FOLDER / name], text=True).splitlines()


class Kernels(unittest.TestCase):
    def test_declaring_a_table_changes_only_the_cost(self):
        declared, bare = ([float(word) for word in re.findall(r"= ([^\s,]+)", line)]
                          for line in printed_lines("own_efficiency"))
        self.assertAlmostEqual(declared[0], bare[0], delta=1.1 * (declared[1] + bare[1]))
        self.assertLess(0, declared[1])
        self.assertLess(declared[1], 1.05e-9 * declared[0])
        self.assertLess(declared[2], bare[2])
        # From the same table with no range, and with R alone held at its ends.
        self.assertAlmostEqual(declared[0], 5.34577e-9, delta=1e-14)

    def test_the_figure_shows_what_the_manual_says(self):
        curves = {}
        for row in csv.DictReader(printed_lines("kernels_by_size")):
            curves.setdefault(row["kernel"], {})[float(row["diameter"])] = float(row["beta"])

        def ratio(first, second, diameter):
            nearest = min(curves[first], key=lambda d: abs(d - diameter))
            return curves[first][nearest] / curves[second][nearest]

        self.assertEqual(len(curves), 9)
        self.assertAlmostEqual(ratio("settling", "geometric", 1e-3), 7.7, delta=0.4)
        self.assertAlmostEqual(ratio("settling", "geometric", 15e-6), 1, delta=1e-3)
        self.assertEqual(ratio("long_efficiency", "geometric", 1e-3), 1)
        self.assertEqual(ratio("aggregate", "fuchs", 1e-8), 1)
        self.assertGreater(ratio("charged", "fuchs", 1e-8), 10)


if __name__ == "__main__":
    unittest.main()
