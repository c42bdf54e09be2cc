"""Sizes a community over a full year, and solves the same with a separate LP.

python bench/sizing.py STUDY_OR_READINGS [--sites N]

Without a budget the sites do not bear on each other, and the LP takes them one by one.
"""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from skerry_cli.planning.fields import read_study
from skerry_cli.planning.sizing.community import read_community
from skerry_cli.planning.sizing.offers import offers_of
from skerry_cli.planning.sizing.study import SizingStudy
from skerry_cli.readers.hints import Hints
from skerry_twin.studies.sizing.front import as_it_stands, best_designs, steered, surcharges

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.sizing_lp import least_cost


def only(year, offers, rows):
    by_site = ("load_kw", "pv_kw", "battery_kwh", "battery_kw")
    cut = {name: getattr(year, name)[rows] for name in by_site}
    year = replace(year, connection_kw=year.connection_kw[:, rows], **cut)
    return year, replace(offers, most=offers.most[rows])


def show(solver, cost, sizes, began):
    seconds = time.process_time() - began
    print(f"{solver} {cost:,.2f} in {seconds:.1f} s: {sizes.sum(axis=0).round(2)}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--sites", type=int, help="only the first ones")
    asked = parser.parse_args()
    study = SizingStudy(readings=asked.file)
    if asked.file.suffix == ".yaml":
        study = read_study(asked.file, SizingStudy).beside(asked.file, None)
    community = read_community(study, asked.file, Hints(), Hints())
    year, offers = only(
        community.year, offers_of(study, community, asked.file)[0], slice(asked.sites)
    )
    ends = surcharges(year, np.ones_like(year.buy_per_mwh), 2)
    surcharge = ends[study.objective != "cost"]
    as_it_stands(year, offers)  # loads the kernels

    began = time.process_time()
    design = next(best_designs(year, offers, [surcharge]))
    cost = design.cost + design.drawn_kwh / 1000 * surcharge[0]
    show("Skerry", cost, design.sizes, began)

    began, year = time.process_time(), steered(year, surcharge)
    groups = [slice(None)] if study.budget else [[row] for row in range(len(offers.most))]
    costs, sizes = zip(*(least_cost(*only(year, offers, rows)) for rows in groups), strict=True)
    show("HiGHS ", sum(costs), np.vstack(sizes), began)


if __name__ == "__main__":
    main()
