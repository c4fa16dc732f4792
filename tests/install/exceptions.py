"""What a Python kernel raises comes back as itself. Needs python_kernel.py on the path."""

import math
import unittest

from python_kernel import average_kernel


class Exceptions(unittest.TestCase):
    def test_the_same_exception_comes_back_and_stops_the_call(self):
        for error in (ValueError("mine"), KeyboardInterrupt(), SystemExit(0)):
            for fatal_call in (1, 20):
                calls = []

                def beta(v, w):
                    calls.append((v, w))
                    if len(calls) == fatal_call:
                        raise error
                    return v + w

                with self.assertRaises(type(error)) as caught:
                    average_kernel(beta)
                self.assertIs(caught.exception, error)
                self.assertEqual(len(calls), fatal_call)

    def test_a_value_that_is_no_number_is_a_type_error(self):
        with self.assertRaises(TypeError):
            average_kernel(lambda v, w: None)

    def test_a_refusal_carries_the_librarys_message(self):
        with self.assertRaisesRegex(RuntimeError, "rtol"):
            average_kernel(lambda v, w: v + w, -1.0)
        with self.assertRaises(RuntimeError):
            average_kernel(lambda v, w: math.nan)

    def test_the_additive_kernel_averages_to_one(self):
        average = average_kernel(lambda v, w: v + w)
        self.assertAlmostEqual(average.p, 1, places=11)
        self.assertAlmostEqual(average.q, 1, places=11)
        self.assertGreater(average.evals, 0)


if __name__ == "__main__":
    unittest.main()
