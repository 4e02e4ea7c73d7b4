from ..declarations import FRACTION, LOCAL_MONEY, Column, Kind, ResultTable

CAPITAL_STRESS = ResultTable(
    "capital_stress",
    "The capital ratio in each scenario, with the losses of mismatched borrowers.",
    key=("scenario",),
    columns=(
        Column(
            "scenario",
            Kind.TEXT,
            "The scenario. Reported is the bank's own view; base adds the unprovisioned mismatch",
        ),
        Column("depreciation", Kind.NUMBER, "The rise in foreign currencies' price", FRACTION),
        Column("fx_gain", Kind.NUMBER, "The gain on the bank's own position", LOCAL_MONEY),
        Column("mismatch_loss", Kind.NUMBER, "The loss on mismatched loans", LOCAL_MONEY),
        Column("capital", Kind.NUMBER, "Capital after both", LOCAL_MONEY),
        Column("rwa", Kind.NUMBER, "Risk-weighted assets after both", LOCAL_MONEY),
        Column("ratio", Kind.NUMBER, "Capital over rwa, if any", FRACTION, nullable=True),
        Column(
            "leverage_ratio", Kind.NUMBER, "Capital over assets, if any", FRACTION, nullable=True
        ),
    ),
)
