#!/usr/bin/env python3
"""Checks the examples that redo Pan and Xie's results. Takes the examples' build folder."""
import csv
import math
import re
import subprocess
import sys
import unittest
from pathlib import Path

FOLDER = Path(sys.argv.pop(1))

# The double integral, Q_360 and |Q_360 - Q_359|, in extended precision.
TRUE = {
    "cr": (4.418399152312290467, 4.4043460516, 2.58650e-5),
    "sc": (6.836798304624580935, 6.8370442760, 9.35594e-7),
    "fm": (6.998223970597444005, 6.9117587911, 1.23441e-4),
    "sd": (2.589404960710534788, 2.5866914314, 7.40365e-6),
}


def output(name):
    return subprocess.run([FOLDER / name], check=True, capture_output=True, text=True).stdout


def numbers(text):
    return [float(word) for word in text.split()]


def table_rows(table):
    """For each kernel, its computed numbers and the paper's."""
    found = re.findall(r"^(\w\w)  computed(.*)\n +paper(.*)", table, re.MULTILINE)
    return {name: (numbers(computed), numbers(paper)) for name, computed, paper in found}


class Paper(unittest.TestCase):
    def assert_close(self, value, truth, rtol):
        self.assertAlmostEqual(value, truth, delta=rtol * abs(truth))

    def test_own_kernel(self):
        total, slope, remainder, corrected, p, q, error = numbers(
            " ".join(re.findall(r"= ([^\s,]+)", output("own_kernel")))
        )
        exact = math.gamma(2.2) + 3 * math.gamma(1.8) * math.gamma(1.4)
        self.assert_close(p, exact, 1e-12)
        self.assert_close(q, 1.2, 1e-6)
        self.assertLess(error, 1e-11)
        self.assertAlmostEqual(slope, -2.4, delta=0.1)
        self.assert_close(remainder, abs(total - 2 * exact), 0.05)
        self.assertLess(abs(corrected - exact), abs(total / 2 - exact) / 20)

    def test_demo(self):
        _, first, second, appendix = re.split(r"^Table ", output("demo"), flags=re.MULTILINE)
        for name, (integral, total, _) in TRUE.items():
            ours, paper = table_rows(first)[name]
            self.assert_close(ours[0], paper[0], 3e-5)
            self.assertAlmostEqual(ours[1], paper[1], delta=0.012)
            self.assertAlmostEqual(ours[2], total, delta=1e-6)
            self.assertAlmostEqual(ours[3], paper[3], delta=max(1e-4, 0.02 * paper[3]))
            self.assertLess(abs(ours[4] - integral), abs(total - integral) / 40)
            self.assertAlmostEqual(ours[5], integral, delta=1e-6)

            ours, paper = table_rows(second)[name]
            self.assertAlmostEqual(ours[1], paper[0], delta=5e-5)
            self.assertAlmostEqual(ours[2], paper[1], delta=5e-5)
            self.assert_close(ours[2], integral / 2, 2e-15)
            self.assert_close(ours[3], integral / 2, 1e-13)

        table, beyond = appendix.split("\nBeyond")
        self.assertIn("FM has p = 3.27925909", beyond)
        points = [numbers(line) for line in table.strip().splitlines()[3:]]
        self.assertEqual(len(points), 10)
        for _, node, paper_node, weight, paper_weight in points:
            self.assertTrue(0 <= node - paper_node < 1e-4)
            self.assertTrue(0 <= weight - paper_weight < (1e-4 if weight > 1e-4 else weight / 18))

    def test_figure1(self):
        rows = list(csv.DictReader(output("figure1").splitlines()))
        for name, (_, total, step) in TRUE.items():
            curve = [row for row in rows if row["kernel"] == name]
            self.assertEqual([int(row["n"]) for row in curve], list(range(1, 361)))
            self.assert_close(float(curve[-1]["sum"]), total, 2e-11)
            self.assert_close(float(curve[-1]["step"]), step, 5e-6)

    def test_error_against_cost(self):
        rows = csv.DictReader(output("error_against_cost").splitlines())
        last = {(row["kernel"], row["method"]): row for row in rows}
        for name, (integral, total, _) in TRUE.items():
            paper, ours = last[name, "paper"], last[name, "akquad"]
            self.assertEqual(int(paper["evals"]), 360 * 360)
            self.assert_close(float(paper["error"]), abs(total / integral - 1), 1e-3)
            self.assertLessEqual(int(ours["evals"]), 250)
            self.assertLessEqual(float(ours["error"]), 1e-13)


if __name__ == "__main__":
    unittest.main()
