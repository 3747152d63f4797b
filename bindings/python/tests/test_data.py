"""Data crosses as it is, and bad data gets a clear error."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import orleans_vif as ov

STEPWISE = {"method": "robust-stepwise"}
NAMES = ["a,b", 'say "so"', "--json", " padded ", "back\\,slash", "a=b", "@file", "two\nlines", "e\u0301", "$(x)", ""]


def test_levels_stay_as_they_are_spelt():
    levels = ["NA", "007", "7", "7.0", "a", "A", " a", "", "null", "#DIV/0!", "Nan"]
    data = pd.DataFrame({"g": levels * 20 + ["base"] * 40})
    effects = {level: 1.0 + j for j, level in enumerate(levels)}
    y = data.g.map(effects).fillna(0)
    result = ov.select(data, y + np.random.default_rng(1).normal(scale=0.01, size=len(y)), keep="g", refit="ls")
    assert set(result.selected) == {f"g={level}" for level in levels}
    np.testing.assert_allclose(result.predict(data), y, atol=0.01)
    np.testing.assert_allclose(result.predict(data.astype("category")), y, atol=0.01)


@pytest.mark.parametrize("name", NAMES)
def test_any_name_works_in_any_role(planted, name):
    X, y = planted
    data = pd.DataFrame({"x": X[:, 4], name: X[:, 1], "y": y})
    result = ov.select(data, "y", keep=[name], **STEPWISE)
    assert result.selected == [name, "x"]
    assert np.median(abs(result.predict(data) - y)) < 0.1
    assert name not in ov.select(data, "y", exclude=name, **STEPWISE).selected
    if name:
        assert ov.select(data.assign(x=data[name] + X[:, 0]), name, **STEPWISE).json["response"] == name
    data[name] = np.where(X[:, 1] > 0.5, "p=,q", "r")
    assert f"{name}=r" in ov.select(data, "y", reference={name: "p=,q"}, **STEPWISE).selected


def test_no_digit_is_lost():
    x = 1 + np.arange(101) * 2.0**-40
    result = ov.select(pd.DataFrame({"x": x}), np.arange(101.0) + np.sin(np.arange(101)), keep="x")
    assert result.model.json["columns"][0]["median"] == x[50]
    ids = pd.DataFrame({"id": 2**60 + np.arange(120) % 30, "x": np.sin(np.arange(120))})
    assert ov.select(ids, ids.x + np.cos(np.arange(120) ** 2), subject="id", **STEPWISE).json["subjects"] == 30


@pytest.mark.parametrize("form", [
    np.asfortranarray, sparse.csr_matrix, sparse.coo_matrix, sparse.csc_array, np.ndarray.tolist,
    lambda X: X.astype(">f8"), lambda X: X.astype(np.float32), lambda X: X.astype(object),
    lambda X: np.repeat(X, 2, axis=1)[:, ::2],
])
def test_every_form_of_a_matrix_gives_one_model(form):
    random = np.random.default_rng(2)
    X = random.integers(1, 5, size=(600, 30)) * (random.random((600, 30)) < 0.1).astype(float)
    y = X[:, 3] - X[:, 29] + 0.2 * random.normal(size=600)
    X[5, 3] = np.nan
    with pytest.warns(ov.OrleansVifWarning, match="missing"):
        expected, actual = ov.select(X, y, **STEPWISE), ov.select(form(X), y, **STEPWISE)
        assert set(actual.selected) >= {"column 30", "column 4"}
        assert actual.json["coefficients"] == expected.json["coefficients"]
        assert actual.predict(form(X)).tolist() == expected.predict(X).tolist()


def test_nullable_types_and_masks_are_missing_cells(planted):
    X, y = planted
    plain = pd.DataFrame({"n": np.round(3 * X[:, 1]), "b": 1.0 * (X[:, 4] > 0), "g": np.where(X[:, 0] > 0, "u", "v")})
    plain.loc[:9, :] = None
    typed = plain.astype({"n": "Int64", "b": "boolean", "g": "string"}).assign(day=pd.Timestamp("2020-01-01"))
    with pytest.warns(ov.OrleansVifWarning) as caught:
        assert ov.select(typed, y).json["coefficients"] == ov.select(plain, y).json["coefficients"]
        masked = ov.select(np.ma.masked_greater(X, 2), y)
        assert masked.json["coefficients"] == ov.select(np.where(X > 2, np.nan, X), y).json["coefficients"]
    assert any("'day', because it holds dates" in str(warning.message) for warning in caught)
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize("change, flags, message", [
    ({"x": [1, 2, np.inf, 4, 5, 7]}, {}, "data, row 3, column 'x': the value is infinite"),
    ({"x": [1, "two", 3, 4, 5, 7]}, {}, "Column 'x' holds mixed"),
    ({"x": [1j] * 6}, {}, "Column 'x' holds complex"),
    ({}, {"keep": ["z"]}, "'z'"),
    ({}, {"max_term": 3}, "Did you mean 'max-terms'"),
    ({}, {"method": "best"}, "'best' is not one of"),
    ({}, {"interactions": "no"}, "--interactions is true or false"),
    ({}, {"weights": [1, 2]}, "one value for each of 6 rows"),
    ({}, {"fdr": float("nan")}, "not a number"),
    ({}, {"detach": True}, "needs --cluster"),
])
def test_bad_input_is_a_value_error(change, flags, message):
    data = pd.DataFrame({"x": [1, 2, 3, 4, 5, 7], "y": [2, 4, 7, 8, 10, 14], **change})
    with pytest.raises(ValueError, match=re.escape(message)):
        ov.select(data, "y", **flags)


def test_a_prediction_names_the_column_that_it_lacks(college):
    with pytest.raises(ov.InputError, match="no column 'score'.*'scores'"):
        ov.select(college, "education").predict(college.rename(columns={"score": "scores"}))


def test_a_notebook_gets_the_report_as_text(planted):
    X, y = planted
    result = ov.select(pd.DataFrame({'"><script>': X[:, 1]}), y)
    page = re.fullmatch('<div><iframe sandbox [^>]*srcdoc="([^"<]*)"></iframe></div>', result._repr_html_())[1]
    assert html.unescape(page) == result.report
    assert "<svg" in result.report and "<script" not in result.report


def test_a_matrix_of_another_width_is_refused(planted):
    X, y = planted
    with pytest.raises(ov.InputError, match="11 columns without names, and the fitted matrix had 12"):
        ov.select(X, y).predict(X[:, 1:])
