"""Print the tables of peru-banks.md.

    python docs/studies/peru_banks.py FOLDER [WORKSPACES]

FOLDER holds these files, at any depth. The first two are as the SBS publishes them.

- B-2201-di2024.xlsx: each bank's balance sheet and income statement;
- B-2359-di2024.xls: its loans by type and currency;
- B-2402-di2024_extract.csv: `bank, rwa_credit, rwa_market, rwa_operational, rwa_total` in thousands
  of soles, and `cet1_ratio_pct, tier1_ratio_pct, total_ratio_pct`, from form B-2402;
- peru_overdue_by_bank_currency.csv: `date, bank, currency, overdue_share`, from form B-2401;
- peru_usd_cpi_monthly.csv: `date, usd_rate, cpi`, from the World Bank's Global Economic Monitor.

The CSV files name banks as the page does, and their total `System`. With WORKSPACES, a new folder,
each bank's workspace is left there, for `descalce report`, `what-if` and `sql`.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from peru_inputs import FIRMS, SHOCKS, Assumptions
from peru_runs import paths, published, query, tie_out
from peru_statements import Statement, statements

ALTERNATIVES = {
    "short by 10% of capital": Assumptions(position=-0.1),
    "long by 10% of capital": Assumptions(position=0.1),
    "the balance sheet's position, with no derivatives": Assumptions(position=None),
    "nobody earns dollars": Assumptions(dollar_earners={}),
    "every firm earns dollars": Assumptions(dollar_earners=dict.fromkeys(FIRMS, 1.0)),
    "no collateral": Assumptions(collateral={}),
    "firms pledge property worth their debt": Assumptions(
        collateral={"mortgage": 1.25} | dict.fromkeys(FIRMS, 1.0)
    ),
    "PDs twice as high": Assumptions(pd_factor=2),
    "refinanced loans are in default": Assumptions(refinanced_rating="Deficiente"),
    "an unsecured LGD of 60%": Assumptions(unsecured_lgd=0.6),
    "credit RWA follows assets": Assumptions(rwa_follows_assets=True),
    "no dollar debt counts as capital": Assumptions(has_foreign_capital=False),
    "profit before provisions halves": Assumptions(profit_fall=0.5),
    "the default sensitivities, 1 and 2": Assumptions(uses_own_history=False),
}
MINIMUM, ALL = 0.1, "**all 17**"
MONTHS = [1, 12, 36]
Row = dict[str, object]


def show(title: str, rows: list[Row]) -> None:
    names = list(rows[0])
    lines = [names, *([row.get(name, "") for name in names] for row in rows)]
    text = ["| " + " | ".join(map(str, line)) + " |" for line in lines]
    print(f"## {title}\n", text[0], "|---|" + "--:|" * (len(names) - 1), *text[1:], "", sep="\n")


def ties(found: dict[str, pd.DataFrame]) -> Iterator[Row]:
    for bank, tie in found.items():
        stored, gaps = tie["warehouse"], (tie["warehouse"] - tie["published"]).abs()
        amounts, ratios = ["assets", "loans", "provisions"], ["ratio", "tier1_ratio", "cet1_ratio"]
        if gaps[amounts].max() > 1000 or gaps[ratios].max() > 1e-7:
            raise SystemExit(f"{bank} does not tie to its statement:\n{tie}")
        yield (
            {"bank": bank}
            | {name: f"{stored[name] / 1e6:,.1f}" for name in amounts}
            | {"largest gap, soles": f"{gaps[amounts].max():,.0f}"}
            | dict(zip(("total", "tier 1", "CET1"), map(_percent, stored[ratios]), strict=True))
        )


def with_total(by_bank: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Add the banks' summed capital over their summed RWA."""
    every = pd.concat(by_bank.values())
    ends = {name: every[name] * every["rwa"] for name in every.filter(like="ratio")}
    sums = every.assign(**ends).groupby(["scenario", "month"]).sum()
    return by_bank | {ALL: sums.assign(**{name: sums[name] / sums["rwa"] for name in ends})}


def lowest(path: pd.DataFrame, column: str = "ratio") -> pd.Series:
    return path[column].groupby("scenario").min()


def capital_paths(by_bank: dict[str, pd.DataFrame]) -> Iterator[Row]:
    for bank, path in with_total(by_bank).items():
        ratio = path["ratio"]
        yield {"bank": bank, "today": f"{100 * ratio['base', 0]:.1f}"} | {
            label: ", ".join(f"{100 * ratio[name, month]:.1f}" for month in months)
            for name, label, months in [("base", "no shock, month 36", [36])]
            + [(name, f"+{size:.0%}", MONTHS) for name, size in SHOCKS.items()]
        }


def worst(by_bank: dict[str, pd.DataFrame], banks: dict[str, Statement]) -> Iterator[Row]:
    lines = {bank: it.lines for bank, it in banks.items()}
    loans = {bank: it["loans"] for bank, it in lines.items()}
    loans[ALL] = pd.DataFrame(loans).sum(axis=1)
    for bank, path in with_total(by_bank).items():
        shocked = path.loc["deval_60"]
        extra = (shocked["credit_loss"] - path.loc["base", "credit_loss"]).sum()
        yield {
            "bank": bank,
            "dollar loans": f"{loans[bank]['USD'] / loans[bank]['total']:.0%}",
            "extra charge, of loans": f"{extra / loans[bank]['total']:.1%}",
            "lowest": f"{shocked['ratio'].min():.1%}",
            "month": shocked["ratio"].idxmin(),
            "CET1": f"{shocked['cet1_ratio'].min():.1%}",
            "mild": f"{shocked['ratio_mild'].min():.1%}",
            "severe": f"{shocked['ratio_severe'].min():.1%}",
        }


def supervisors_view(folders: dict[str, Path]) -> Iterator[Row]:
    for bank, folder in folders.items():
        fit = query(folder, "SELECT * FROM results.default_sensitivity").set_index("term")
        sums = query(folder, "SELECT required, held FROM results.required_provisions").sum()
        plan = query(folder, "SELECT * FROM results.capital_plan").set_index("scenario")
        yield (
            {"bank": bank}
            | {term: f"{fit['value'][term]:.1f}" for term in ("general", "mismatch")}
            | {"held over required": f"{sums['held'] / sums['required']:.2f}"}
            | {
                f"exercise, +{SHOCKS[name]:.0%}": f"{plan['supervisor_ratio'][name]:.1%}"
                for name in ("deval_10", "deval_20")
            }
        )


def alternatives(
    central: dict[str, pd.DataFrame], banks: dict[str, Statement], folders: dict[str, Path]
) -> Iterator[Row]:
    def lows(by_bank: dict[str, pd.DataFrame], column: str = "ratio") -> pd.DataFrame:
        return pd.DataFrame({it: lowest(path, column) for it, path in with_total(by_bank).items()})

    cases = {"as stated": lows(central)}
    others = {it: paths(banks[it], folders[it], list(ALTERNATIVES.values())) for it in banks}
    for at, label in enumerate(ALTERNATIVES):
        cases[label] = lows({bank: found[at] for bank, found in others.items()})
    for end in ("mild", "severe"):
        cases[f"{end} sensitivities"] = lows(central, f"ratio_{end}")
    for label, case in cases.items():
        each = case.drop(columns=ALL)
        moves = 100 * (each - cases["as stated"][list(banks)]).loc["deval_60"]
        furthest = moves.abs().idxmax()
        yield (
            {"instead": label}
            | {f"+{size:.0%}": f"{case[ALL][name]:.1%}" for name, size in SHOCKS.items()}
            | {
                "banks under 10%": ", ".join(
                    map(str, (each.loc[list(SHOCKS)] < MINIMUM).sum(axis=1))
                )
            }
            | {"moves most": f"{furthest}, {moves[furthest]:+.1f}" if moves.any() else ""}
        )


def _percent(share: float) -> str:
    return f"{share:.2%}"


def main(data: Path, workspaces: Path) -> None:
    banks = statements(data)
    folders = {bank: published(it, workspaces / bank) for bank, it in banks.items()}
    show("Tie-out", list(ties({bank: tie_out(banks[bank], it) for bank, it in folders.items()})))
    sql = "SELECT * EXCLUDE (as_of, run_id) FROM results.capital_path ORDER BY scenario, month"
    central = {
        bank: query(it, sql).set_index(["scenario", "month"]) for bank, it in folders.items()
    }
    show("Capital paths", list(capital_paths(central)))
    show("At +60%", list(worst(central, banks)))
    show("Sensitivities and the supervisor's view", list(supervisors_view(folders)))
    show("Assumptions", list(alternatives(central, banks, folders)))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(sys.argv[2] if len(sys.argv) == 3 else scratch))
