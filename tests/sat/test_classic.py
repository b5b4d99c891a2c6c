"""Real files with every quirk of thirty years, where the benchmark data is at hand."""

import warnings

import pytest

from parsolve import CNF, FormatError, solve
from support.files import SHARED_SAT, shared_instances
from support.oracle import check_model


@pytest.mark.parametrize("row", shared_instances("classic"))
def test_classic_file(row):
    path = SHARED_SAT / row["path"]
    if row["answer"] == "UNKNOWN":
        with pytest.raises(FormatError, match="lacks its closing 0"):
            CNF.read(path)
        return
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cnf = CNF.read(path)
    exceeds_header = "exceeds header" in row["note"]
    assert len(caught) == (exceeds_header or "stray '0'" in row["note"])
    assert len(cnf) == int(row["clauses"])
    assert exceeds_header or cnf.num_vars == int(row["vars"])

    result = solve(cnf, time_limit=60)
    assert result.status.name == row["answer"]
    if result:
        check_model(result.model, cnf, cnf.num_vars)
