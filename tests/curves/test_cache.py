import os

import pandas as pd
import pytest
from support import small_panel, small_study

from pensionlens.curves import loading
from pensionlens.measures.study_curves import study_curves

DECEMBER = pd.Timestamp("2018-12-31")


def rate(study, cache):
    return study_curves(study, cache=cache).benchmark("USD", DECEMBER, 15).rates_pct[0]


def test_a_repeat_reads_no_curve_file(tmp_path, monkeypatch):
    study = small_study(tmp_path)
    first = study_curves(study, cache=tmp_path / "cache")
    monkeypatch.setattr(loading, "load_market_curves", lambda _: pytest.fail("parsed again"))
    second = study_curves(study, cache=tmp_path / "cache")
    pd.testing.assert_frame_equal(first.all_points(), second.all_points(), check_exact=True)
    assert first.histories["aa"].info == second.histories["aa"].info


def test_a_changed_file_of_the_same_size_and_time_is_not_served_stale(tmp_path):
    study, curve = small_study(tmp_path), tmp_path / "aa.csv"
    assert rate(study, tmp_path / "cache") == 4
    before = curve.stat()
    curve.write_bytes(curve.read_bytes().replace(b"4.0", b"5.0"))
    os.utime(curve, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert rate(study, tmp_path / "cache") == 5


def test_changed_settings_and_peers_are_not_served_stale(tmp_path):
    cache, peers = tmp_path / "cache", {"method": "peers"}
    rate(small_study(tmp_path), cache)
    semiannual = {"aa": {"source": "table", "files": ["aa.csv"], "compounding": "semiannual"}}
    assert rate(small_study(tmp_path, curves=semiannual), cache) == pytest.approx(4.04)
    for level in (2.0, 3.0):
        assert (
            rate(small_study(tmp_path, small_panel().assign(discount_rate=level), benchmark=peers), cache)
            == level
        )


def test_a_damaged_or_unwritable_cache_changes_nothing(tmp_path):
    study = small_study(tmp_path)
    rate(study, tmp_path / "cache")
    (entry,) = (tmp_path / "cache").iterdir()
    entry.write_bytes(entry.read_bytes()[:500])
    assert rate(study, tmp_path / "cache") == 4
    assert rate(study, tmp_path / "aa.csv" / "no folder") == 4
