"""Stratified samples of policies, so that the cost of a calibration curve does not grow with the block."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from valuation.liabilities.annuity.policies import Integers
from valuation.types import Array

_CLUSTERS = 64
_MOST_CLUSTERED = 4096
"""The clusters are found on this many policies, and the others join the nearest."""


@dataclass(frozen=True)
class Strata:
    """Policies in an `order` (N,) that keeps like ones together, and their running account value."""

    order: Integers
    running_total: Array

    @classmethod
    def by_profile(cls, profiles: Array, account_values: Array) -> Self:
        """Cluster the profiles (N, F) by k-means, and put neighbouring clusters side by side."""
        order = np.lexsort((profiles.mean(axis=1), _cluster_ranks(profiles)))
        order = order[account_values[order] > 0]
        return cls(order, np.cumsum(account_values[order]))

    def draw(self, offsets: Array, size: int) -> tuple[Integers, Array]:
        """Samples (S, size) of policies, and the account value that each stands for.

        The block is cut into `size` strata of equal account value, and sample s takes from each the policy that holds
        the dollar at offsets[s] of the way through it. With uniform offsets the sample's value is unbiased.
        """
        stratum = self.running_total[-1] / size
        places = np.searchsorted(self.running_total[:-1], (np.arange(size) + offsets[:, None]) * stratum, side="right")
        return self.order[places], np.full(places.shape, stratum)


def _cluster_ranks(profiles: Array) -> Integers:
    from scipy.cluster.hierarchy import leaves_list, linkage
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    distinct = np.unique(profiles[:: -(-len(profiles) // _MOST_CLUSTERED)].round(6), axis=0)
    if len(distinct) < 2:
        return np.zeros(len(profiles), dtype=np.int64)
    with threadpool_limits(1):  # k-means adds up in an order that depends on its threads
        model = KMeans(min(_CLUSTERS, len(distinct)), n_init=1, random_state=0).fit(distinct)
        clusters = model.predict(profiles)
    ranks = np.argsort(leaves_list(linkage(model.cluster_centers_, "ward", optimal_ordering=True)))
    return np.asarray(ranks[clusters])
