"""A cohort matrix from a million rating events, beside transitionMatrix and creditriskengine.

200,000 borrowers are each rated at five year ends. creditriskengine is handed the pairs of
ratings ready made, which the other two must find for themselves.
"""

from datetime import date

import numpy as np
import pandas as pd
import transitionMatrix
from creditriskengine.models.pd.transition_matrix import estimate_transition_matrix
from timing import best_time
from transitionMatrix.estimators.cohort_estimator import CohortEstimator

from descalce.models.credit.migration import RatingHistory, cohort_counts, cohort_matrix

BORROWERS, YEARS, GRADES = 200_000, 5, 8


def main() -> None:
    random = np.random.default_rng(0)
    moves = random.choice([-1, 0, 1], (BORROWERS, YEARS), p=[0.05, 0.85, 0.1])
    states = np.clip(random.integers(0, GRADES, (BORROWERS, 1)) + moves.cumsum(1), 0, GRADES - 1)
    borrower, year = np.indices(states.shape).reshape(2, -1)
    year_ends = np.array([date(2021 + at, 12, 31).toordinal() for at in range(YEARS)])
    history = RatingHistory(borrower, year_ends[year], states.ravel(), date(2025, 12, 31))
    no_default = np.zeros(GRADES, bool)

    def with_transition_matrix() -> np.ndarray:
        scale = transitionMatrix.StateSpace([(str(grade), str(grade)) for grade in range(GRADES)])
        estimator = CohortEstimator(range(YEARS), scale, {"method": "goodman", "alpha": 0.05})
        estimator.fit(pd.DataFrame({"ID": borrower, "Time": year, "State": states.ravel()}))
        return estimator.get_average()

    def with_creditriskengine() -> np.ndarray:
        return estimate_transition_matrix(states[:, :-1].ravel(), states[:, 1:].ravel(), GRADES)

    ours, matrix = best_time(
        lambda: cohort_matrix(cohort_counts(history, no_default, 12), no_default)
    )
    print(f"Cohort migration of {states.size:,} events: {ours:.2f} s")
    for peer, repeats in ((with_creditriskengine, 3), (with_transition_matrix, 1)):
        seconds, theirs = best_time(peer, repeats)
        print(
            f"  {peer.__name__}: {seconds:.2f} s, {seconds / ours:.1f} times ours; "
            f"largest difference {np.abs(theirs - matrix).max():.0e}"
        )


if __name__ == "__main__":
    main()
