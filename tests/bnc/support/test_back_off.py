from bnc.support.back_off import BackOff


def test_pauses_double_up_to_the_most_and_end_with_a_success():
    back_off, tried = BackOff(5), []
    for chance in range(24):
        if not back_off.skips():
            tried.append(chance)
            back_off.record(was_in_vain=chance != 18)
    assert tried == [0, 2, 6, 12, 18, 19, 21]
