"""Any Python function as Pr(S)."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np

from srgame._numeric import clock
from srgame._numeric.numbers import TOLERANCE, Array, Number, as_array, filled, read_probability
from srgame.errors import InputError, SrgameWarning, listing, place
from srgame.model.names import Names
from srgame.model.risks.base import Risk
from srgame.model.structures.bitsets import members_of, sum_over_supersets

_CHECKED_LOCATIONS = 14


class Function(Risk):
    """Pr(S) is `function(S)`, for a non-empty frozenset S of names."""

    kind = "function"

    def __init__(self, names: Names, function: Callable[[frozenset[str]], object]) -> None:
        self.size = len(names)
        self.names = list(names)
        self.function = function
        if self.size <= _CHECKED_LOCATIONS:
            self.table(range(self.size))
        else:
            warnings.warn(
                f"Pr on more than {_CHECKED_LOCATIONS} locations is not checked in advance to be "
                "a distribution; the bounds assume that it is one",
                SrgameWarning,
                stacklevel=2,
            )

    def probability(self, members: Sequence[int], exact: bool = False) -> Number:
        clock.checkpoint()
        if not len(members):
            return filled(1, 1, exact)[0]
        names = [self.names[member] for member in members]
        result = self.function(frozenset(names))
        if not exact and isinstance(result, float) and 0 <= result <= 1 + TOLERANCE:
            return result
        with place(f"Pr({listing(names)})"):
            number = read_probability(result)
        return number if exact else float(number)

    def prefixes(self, search: Sequence[int], exact: bool = False) -> Array:
        return as_array(
            (self.probability(search[: k + 1], exact) for k in range(len(search))), exact
        )

    def table(self, members: Sequence[int], exact: bool = False) -> Array:
        """Tabulate Pr, and refuse it if the table shows that it is no distribution."""
        table = super().table(members, exact)
        outcomes = sum_over_supersets(table.astype(float), sign=-1)
        margins = outcomes + TOLERANCE * table.astype(float)
        worst = int(np.argmin(margins))
        if margins[worst] < 0:
            succeed = listing(self.names[members[i]] for i in members_of(worst))
            raise InputError(
                f"Pr is no distribution: it gives probability {outcomes[worst]:.3g} to the "
                f"outcome in which {f'only {succeed} succeed' if succeed else 'all fail'}"
            )
        return table
