"""The examples for data teams, as the manual prints them."""

import json
import re
from pathlib import Path

MANUAL = (Path(__file__).parents[2] / "docs" / "data-teams.md").read_text(encoding="utf-8")


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)


def test_every_query_finds_what_it_is_for(stored, cli):
    answers = [json.loads(cli("sql", "-w", stored.root, "--json", q).out) for q in examples("sql")]
    by_day, var, restated, shown, limits, largest, set_aside, columns = answers
    assert [row["as_of"] for row in by_day] == [row["as_of"] for row in var]
    assert len(var) == 2
    [value] = [row for row in restated if row["name"] == "mismatch_value"]
    assert value["filed"] < value["now_known"] == by_day[-1]["mismatch_value"]
    assert {"as_of": value["as_of"], "name": value["name"], "value": value["now_known"]} in shown
    assert ("mismatch_value", "breach") in {(row["name"], row["status"]) for row in limits}
    assert [(row["loan_id"], row["line"]) for row in largest] == [("1", 2), ("2", 2)]
    assert [row["line"] for row in set_aside] == [99]
    assert "Unit: fraction" in {row["column_name"]: row["comment"] for row in columns}["ratio"]


def test_the_pandas_recipe(stored):
    [recipe], names = examples("python"), {}
    exec(recipe.replace("/srv/bank", str(stored.root)), names)
    assert names["by_scenario"].shape == (2, 3)
