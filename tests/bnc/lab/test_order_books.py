import numpy as np
import pytest

import bnc
from bnc.lab.generators import generate_instance
from bnc.lab.generators.order_books import PLANTS
from bnc.model.constraints.setups import setups_of

every_plant = pytest.mark.parametrize("plant", PLANTS, ids=lambda plant: plant.name)


def worked(times, breaks):
    starts, ends = np.transpose(breaks)
    return [time - np.clip(time - starts, 0, ends - starts).sum() for time in times]


@every_plant
@pytest.mark.parametrize("jobs", [1, 40, 400])
def test_a_book_without_its_calendar_is_the_same_in_working_time(plant, jobs):
    book, plain = plant.order_book(jobs), plant.order_book(jobs, calendar=False)
    assert not plain.breaks and plain.pausable is None
    assert (book.p.tolist(), book.w.tolist()) == (plain.p.tolist(), plain.w.tolist())
    assert (book.family, book.setups) == (plain.family, plain.setups)
    assert worked(book.r, book.breaks) == plain.r.tolist()
    assert worked(book.due, book.breaks) == list(plain.due)
    assert set(book.due) <= {start for start, _ in book.breaks}
    longest_setups = setups_of(book).extremes(book.p)[1]
    assert worked(book.breaks[-1], book.breaks)[0] > max(plain.r) + sum(book.p + longest_setups)


@every_plant
def test_a_large_book_has_the_figures_of_its_plant(plant):
    book = plant.order_book(1000)
    (open_time,) = worked([max(book.due)], book.breaks)
    assert (book.p.sum() + 12 * 1000) / open_time == pytest.approx(plant.load, abs=0.01)
    assert np.median(book.p) == pytest.approx(plant.median_length, rel=0.1)
    assert np.mean(book.r > 0) == pytest.approx(0.48, abs=0.05)
    assert 1 - np.mean(book.pausable or True) == pytest.approx(plant.unpausable, abs=0.05)
    assert len(set(book.family)) == 24 and book.family.count("F1") > 5 * book.family.count("F24")


def test_a_seed_keeps_its_book():
    """Published figures rest on these."""
    books = [generate_instance("oven", {"jobs": 40, "seed": seed}) for seed in (1, 2)]
    assert books[0].p[:3].tolist() == [107, 292, 431] != books[1].p[:3].tolist()
    assert (books[0].due[:3], books[0].family[:3]) == ((11400, 4200, 1320), ("F2", "F3", "F3"))


def test_a_config_says_calendar_with_true_or_false():
    with pytest.raises(bnc.InputError, match="true or false"):
        generate_instance("paint", {"jobs": 5, "calendar": "no"})
