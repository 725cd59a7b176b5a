"""What the shape of a presolved model says about the engines that suit it."""

from lexpoint.lattice.reformulation import reformulation_work
from lexpoint.model import Model
from lexpoint.runtime.jobs import MILLISECOND

_LARGEST_DENSE = 1_500_000  # Variables times slabs. The compiled walk holds several such arrays.
_LARGEST_LATTICE = 600  # LLL takes half a minute on 1,000 variables.
_ALWAYS_REDUCED = 110  # The variables of a 12-row market split, about the largest that a lattice settles.
_REDUCED_PER_ROW = 50  # With more variables for each row, points abound, and propagation soon meets one.


def entries(model: Model) -> int:
    return sum(len(row.terms) for row in model.rows)


def setup_work(model: Model) -> int:
    """About the work of a walk's arrays, in a frame that is given."""
    return 3 * MILLISECOND + 3000 * entries(model)


def density(model: Model) -> float:
    """The size of the model as a dense matrix, where 1 is the most that lattice reduction takes by choice."""
    return len(model.free) * (len(model.free) + len(model.rows)) / _LARGEST_DENSE


def is_large(model: Model) -> bool:
    return len(model.free) > _LARGEST_LATTICE or density(model) > 1


def suits_propagation(model: Model) -> bool:
    """Whether propagation should get the first try, because reduction is dear and unlikely to be needed."""
    is_wide = len(model.free) > min(_ALWAYS_REDUCED, _REDUCED_PER_ROW * len(model.rows))
    return (is_wide or model.is_mixed) and reformulation_work(model) > 3 * setup_work(model)


def is_dense_system(model: Model) -> bool:
    """Whether the rows are equations in most of the variables, which leave propagation and LPs little to do."""
    is_dense = 2 * entries(model) > len(model.free) * len(model.rows) > 0
    return is_dense and all(row.is_equation for row in model.rows)
