"""A measured spectrum coagulates in air, and nears the self-preserving form. Walls are left out."""

from __future__ import annotations

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import akquad as ak

DAYS = [1, 10, 100, 1000]


def read_scan(path: Path) -> ak.Spectrum:
    """The bins' edges lie halfway between their midpoints, in log d."""
    nanometres, per_decade = np.loadtxt(path, delimiter=",", unpack=True)
    middle = np.log10(nanometres * 1e-9)
    padded = np.r_[2 * middle[0] - middle[1], middle, 2 * middle[-1] - middle[-2]]
    edge = (padded[:-1] + padded[1:]) / 2
    return ak.Spectrum.binned(np.pi / 6 * 1000**edge, per_decade * 1e6 * np.diff(edge))


def draw(spectra: dict[str, ak.Spectrum], psi: ak.Spectrum) -> None:
    _, (sizes, scaled) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    diameter, eta = np.geomspace(1e-8, 5e-6, 800), np.geomspace(1e-3, 30, 800)
    v = np.pi / 6 * diameter**3
    for label, spectrum in spectra.items():
        number = spectrum.moment(0)
        u = spectrum.moment(1) / number
        sizes.loglog(diameter * 1e9, 3 * np.log(10) * v * spectrum.density(v) / 1e6, label=label)
        scaled.semilogx(eta, eta * u / number * spectrum.density(eta * u))
    scaled.semilogx(eta, eta * psi.density(eta), "k--", label="self-preserving,\ncontinuum regime")
    sizes.set(xlabel="diameter (nm)", ylabel="dN/dlog d (1/cm³)", ylim=(1, None))
    scaled.set(xlabel="η = v / mean volume", ylabel="η ψ(η)")
    sizes.legend()
    scaled.legend()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scan", nargs="?", type=Path, default=Path(__file__).with_suffix(".csv"),
                        help="lines of: diameter in nm, dN/dlog d in 1/cm³")
    parser.add_argument("--plot", metavar="FILE", help="save the plots, and show no window")
    arguments = parser.parse_args()

    air = ak.Kernel("fuchs", temperature=298.45, pressure=79e3)
    start = read_scan(arguments.scan)
    later = ak.coagulate(air, start, [86400 * day for day in DAYS], rtol=1e-4)
    spectra = {"measured": start, **{f"day {day}": s for day, s in zip(DAYS, later)}}
    psi, _ = ak.self_preserving(ak.Kernel("cr"), rtol=1e-6)

    print(f"{'':16}{'N (1/cm³)':>10}{'M0 M2/M1²':>11}")
    for label, spectrum in spectra.items():
        m0, m1, m2 = map(spectrum.moment, (0, 1, 2))
        print(f"{label:16}{m0 / 1e6:10.1f}{m0 * m2 / m1**2:11.3f}")
    print(f"{'self-preserving':26}{psi.moment(2):11.3f}")

    draw(spectra, psi)
    if arguments.plot:
        plt.savefig(arguments.plot)
    else:
        plt.show()


if __name__ == "__main__":
    main()
