import json

import numpy as np
import pytest

import selectivity
from selectivity import InputError, Selection
from selectivity.results.selection import sample

from helpers import EXAMPLES, STORED


@pytest.mark.parametrize("options", [{}, {"curve": "richards", "method": "pooled", "bootstrap": 50}])
def test_a_saved_selection_loads_whole_and_gives_the_fitted_curve(tmp_path, options):
    fit = selectivity.fit(EXAMPLES / "hauls.csv", **options)
    gear = fit.selection(mesh=125)
    gear.save(tmp_path / "gear.json")
    loaded = Selection.load(tmp_path / "gear.json")
    for name in ("curve", "sel", "fac", "delta", "mesh", "mesh_range", "covariance", "df", "draws", "origin"):
        np.testing.assert_equal(getattr(loaded, name), getattr(gear, name))
    lengths = [28, 34, 40]
    assert loaded.retention(lengths) == pytest.approx(fit.predict(lengths, {"mesh": 125}).retention)
    assert np.sqrt(np.diag(loaded.covariance))[:2] == pytest.approx(fit.estimates.se[["sel", "fac"]], rel=1e-4)
    assert loaded.mesh_range == (110, 130)
    assert len(loaded.origin["inputs"][0]["sha256"]) == 64


def test_format_1_still_opens():
    gear = Selection.load(STORED / "selection_format_1.json")
    assert (gear.curve, gear.sel, gear.fac, gear.delta) == ("richards", 2.9, 1.07, 0.8)
    assert (gear.mesh, gear.mesh_range, gear.df) == (120, (110, 130), 17)
    assert gear.covariance[0].tolist() == [0.001, 0, 0]
    assert gear.draws[1].tolist() == [2.93, 1.068, 0.9]
    assert gear.origin["options"] == {"bootstrap": 3}


def test_hauls_with_no_mesh_take_the_one_given():
    fit = selectivity.fit(selectivity.simulate(hauls=4))
    assert fit.selection(mesh=100).sel == pytest.approx(fit.estimates.value["l50"] / 10)
    with pytest.raises(InputError, match="--mesh"):
        fit.selection()
    with pytest.warns(selectivity.SelectivityWarning, match="units"):
        fit.selection(mesh=10)


def test_draws_follow_the_fit_s_own_interval():
    fit = selectivity.fit(EXAMPLES / "hauls.csv")
    limits = np.quantile(sample(fit.selection(), 40_000, 1)[:, :2], [0.025, 0.975], axis=0).T
    estimates = fit.estimates.loc[["sel", "fac"]]
    assert (np.abs(limits - estimates[["lower", "upper"]].to_numpy()) < 0.15 * estimates[["se"]].to_numpy()).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 2}, "Upgrade"),
        ({"fac": 0.9}, "fac is 0.9"),
        ({"sel": "high"}, "not a number"),
        ({"sell": 3}, "Did you mean sel"),
        ({"covariance": [[1, 0], [0, 1]]}, "3 × 3"),
        ({"covariance": [[1, 5, 0], [5, 1, 0], [0, 0, 1]]}, "positive semi-definite"),
        ({"draws": [[3, 0.5, 1]]}, "fac above 1"),
    ],
)
def test_a_damaged_file_is_refused_by_name(tmp_path, change, words):
    stored = json.loads((STORED / "selection_format_1.json").read_text())
    (tmp_path / "gear.json").write_text(json.dumps(stored | change))
    with pytest.raises(InputError, match=rf"gear\.json.*{words}"):
        Selection.load(tmp_path / "gear.json")
