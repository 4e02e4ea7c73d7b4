"""Which loans belong to one economic group."""

import numpy as np
import pandas as pd

from ....models.arrays import Integers


def economic_groups(borrower: Integers, group_id: pd.Series) -> tuple[Integers, list[str]]:
    """Return each loan's economic group, and the ids of groups that are joined to another.

    A borrower in no group is a group of its own. One whose loans name two makes them one.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    borrowers, (named, names) = borrower.max(initial=-1) + 1, pd.factorize(group_id)
    size, linked = borrowers + len(names), named >= 0
    links = (np.ones(linked.sum()), (borrower[linked], borrowers + named[linked]))
    _, component = connected_components(coo_array(links, shape=(size, size)), directed=False)
    is_joined = pd.Index(component[borrowers:]).duplicated(keep=False)
    return component[borrower].astype(np.int64), list(names[is_joined])
