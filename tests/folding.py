"""The predictions of one validation, for tests of what is done with them."""

from gaitbook.protocols.folds import Validation, validate


def out_of_fold(*arguments, **options):
    (result,) = validate(Validation(*arguments, **options), parallel=False)
    return result.predictions
