"""A large made-up retail bank, on the demo's rates and settings."""

import shutil
from pathlib import Path

import duckdb

from descalce.demo import treasury
from descalce.demo.loans import PROVISION_RATES
from descalce.demo.workspace import make_demo
from descalce.settings.workspace import Workspace

SPOTS = {"MXN": 1.0, "USD": 19.0, "EUR": 21.0}
# Two loans a borrower, half in dollars, 40% secured, 85% amortising monthly, up to ten years, and
# no two borrowers with the same tolerance.
BOOK = f"""
    WITH drawn AS (
        SELECT i, i // 2 AS borrower, hash(i, 1) % 2 = 0 AS in_dollars,
            exp(10.5 + 4 * pow(hash(i, 2) % 1000000 / 1e6, 2)) AS pesos,
            ['AA', 'A', 'BBB', 'BBB', 'BB', 'BB', 'B', 'CCC'] AS scale,
            scale[1 + (hash(i // 2, 3) % 8)::INT] AS grade,
            if(hash(i // 2, 4) % 50 = 0, 'D', grade) AS rating,
            round(if(in_dollars, pesos / {SPOTS["USD"]}, pesos), 2) AS balance
        FROM range($loans) numbers(i)
    )
    SELECT DATE '2026-10-31' AS as_of, printf('L%08d', i) AS loan_id,
        printf('B%07d', borrower) AS obligor_id, if(in_dollars, 'USD', 'MXN') AS currency, balance,
        DATE '2026-11-30' + (hash(i, 5) % 3620)::INT AS maturity_date, rating,
        CASE WHEN hash(i, 6) % 100 < 15 THEN 'bullet' WHEN hash(i, 6) % 100 < 35 THEN 'linear'
            ELSE 'annuity' END AS amortisation,
        round(0.05 + hash(i, 7) % 1500 / 1e4, 4) AS interest_rate,
        round(balance * MAP {PROVISION_RATES}[rating], 2) AS provision,
        round(0.05 + 0.9 * (borrower * 7919 % $loans) / $loans, 8) AS max_depreciation,
        ['households', 'commerce', 'services'][1 + borrower % 3] AS sector,
        ['north', 'centre', 'west', 'south'][1 + borrower % 4] AS region,
        ['consumer', 'mortgage', 'small', 'micro'][1 + (hash(borrower, 8) % 4)::INT] AS segment,
        if(hash(i, 9) % 5 < 2, round(pesos * (0.3 + hash(i, 10) % 1500 / 1e3), 2), NULL)
            AS collateral_value,
        if(collateral_value > 0, 'property', NULL) AS collateral_type,
        if(collateral_value > 0, 'MXN', NULL) AS collateral_currency
    FROM drawn"""


def make_retail_bank(folder: Path, loans: int) -> tuple[Workspace, Path]:
    """Return a workspace with all but its loans in the inbox, and the file of those."""
    workspace, book = Workspace.at(folder), folder.with_suffix(".csv")
    make_demo(workspace, loans=20, snapshots=1)
    for dataset in ("loans", "obligors", "ratings", "balance", "capital"):
        shutil.rmtree(workspace.inbox / dataset)
        workspace.make_inbox([dataset])
    with duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false")
        database.execute(f"CREATE TABLE book AS {BOOK}", {"loans": loans})
        database.table("book").write_csv(str(book))
        totals = "SELECT as_of, currency, sum(balance) AS balance, sum(provision) AS provision"
        lent = database.sql(f"{totals} FROM book GROUP BY ALL").df()
        # Each borrower's rating a year before, so that there is a migration to estimate.
        database.sql(
            """SELECT DISTINCT DATE '2025-10-31' AS date, obligor_id,
                if(rating = 'D' OR hash(obligor_id) % 10 = 0, 'BB', rating) AS rating FROM book
            UNION ALL SELECT DISTINCT as_of, obligor_id, rating FROM book"""
        ).write_csv(str(workspace.inbox / "ratings" / "ratings.csv"))
    for dataset, rows in zip(
        ("balance", "capital"), treasury.balance_and_capital(lent, SPOTS), strict=True
    ):
        rows.to_csv(workspace.inbox / dataset / f"{dataset}.csv", index=False)
    return workspace, book
